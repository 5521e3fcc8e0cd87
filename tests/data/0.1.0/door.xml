<?xml version="1.0" encoding="UTF-8"?>
<adtree>
  <node refinement="disjunctive">
    <label>Enter</label>
    <node refinement="disjunctive">
      <label>INH 2</label>
      <node refinement="disjunctive">
        <label>Pick (old) lock</label>
        <comment>quiet</comment>
        <parameter domainId="MinCost1" category="basic">2.5</parameter>
        <parameter domainId="MinTimeSeq1" category="basic">3</parameter>
        <parameter domainId="MinSkill1" category="basic">2</parameter>
        <parameter domainId="ProbSucc1" category="basic">0.5</parameter>
        <parameter domainId="noise" category="basic">7</parameter>
        <node refinement="disjunctive" switchRole="yes">
          <label>Alarm</label>
          <parameter domainId="MinCost1" category="basic">4</parameter>
          <parameter domainId="MinTimeSeq1" category="basic">1</parameter>
          <parameter domainId="MinSkill1" category="basic">1</parameter>
          <parameter domainId="ProbSucc1" category="basic">0.9</parameter>
          <parameter domainId="noise" category="basic">1</parameter>
        </node>
      </node>
      <node refinement="disjunctive" switchRole="yes">
        <label>Dog</label>
        <parameter domainId="MinCost1" category="basic">3</parameter>
        <parameter domainId="MinTimeSeq1" category="basic">2</parameter>
        <parameter domainId="MinSkill1" category="basic">3</parameter>
        <parameter domainId="ProbSucc1" category="basic">0.8</parameter>
        <parameter domainId="noise" category="basic">9</parameter>
      </node>
    </node>
    <node refinement="conjunctive">
      <label>Both</label>
      <node refinement="disjunctive">
        <label>Pick (old) lock</label>
        <comment>quiet</comment>
        <parameter domainId="MinCost1" category="basic">2.5</parameter>
        <parameter domainId="MinTimeSeq1" category="basic">3</parameter>
        <parameter domainId="MinSkill1" category="basic">2</parameter>
        <parameter domainId="ProbSucc1" category="basic">0.5</parameter>
        <parameter domainId="noise" category="basic">7</parameter>
      </node>
      <node refinement="disjunctive">
        <label>Clé</label>
        <parameter domainId="MinCost1" category="basic">Infinity</parameter>
        <parameter domainId="MinTimeSeq1" category="basic">1</parameter>
        <parameter domainId="MinSkill1" category="basic">-1</parameter>
        <parameter domainId="ProbSucc1" category="basic">0</parameter>
        <parameter domainId="noise" category="basic">0</parameter>
      </node>
    </node>
    <node refinement="disjunctive">
      <label>Ram</label>
      <parameter domainId="MinCost1" category="basic">9</parameter>
      <parameter domainId="MinTimeSeq1" category="basic">8</parameter>
      <parameter domainId="MinSkill1" category="basic">1</parameter>
      <parameter domainId="ProbSucc1" category="basic">0.1</parameter>
      <parameter domainId="noise" category="basic">20</parameter>
    </node>
  </node>
  <domain id="MinCost1">
    <class>lu.uni.adtool.domains.adtpredefined.MinCost</class>
    <tool>ADTool2</tool>
  </domain>
  <domain id="MinTimeSeq1">
    <class>lu.uni.adtool.domains.adtpredefined.MinTimeSeq</class>
    <tool>ADTool2</tool>
  </domain>
  <domain id="MinSkill1">
    <class>lu.uni.adtool.domains.adtpredefined.MinSkill</class>
    <tool>ADTool2</tool>
  </domain>
  <domain id="ProbSucc1">
    <class>lu.uni.adtool.domains.adtpredefined.ProbSucc</class>
    <tool>ADTool2</tool>
  </domain>
  <domain id="noise">
    <class>lu.uni.adtool.domains.adtpredefined.PowerCons</class>
    <tool>ADTool2</tool>
  </domain>
</adtree>
