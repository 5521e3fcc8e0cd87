<?xml version="1.0" encoding="UTF-8"?>
<adtree>
  <node refinement="disjunctive">
    <label>Steal from account</label>
    <node refinement="conjunctive">
      <label>Via ATM</label>
      <node refinement="disjunctive">
        <label>Learn PIN</label>
        <node refinement="disjunctive">
          <label>See PIN</label>
          <node refinement="disjunctive">
            <label>Eavesdrop</label>
            <parameter domainId="MinCost1" category="basic">20</parameter>
          </node>
          <node refinement="disjunctive" switchRole="yes">
            <label>Keypad hidden</label>
            <node refinement="disjunctive">
              <label>Cover keypad</label>
              <parameter domainId="MinCost1" category="basic">30</parameter>
            </node>
            <node refinement="disjunctive" switchRole="yes">
              <label>Camera</label>
              <parameter domainId="MinCost1" category="basic">75</parameter>
            </node>
          </node>
        </node>
        <node refinement="disjunctive">
          <label>Force</label>
          <parameter domainId="MinCost1" category="basic">100</parameter>
        </node>
      </node>
      <node refinement="disjunctive">
        <label>Steal card</label>
        <parameter domainId="MinCost1" category="basic">10</parameter>
      </node>
      <node refinement="disjunctive">
        <label>Withdraw cash</label>
        <parameter domainId="MinCost1" category="basic">60</parameter>
      </node>
    </node>
    <node refinement="conjunctive">
      <label>Via online banking</label>
      <node refinement="disjunctive">
        <label>Get password</label>
        <node refinement="disjunctive">
          <label>Password guessed</label>
          <node refinement="disjunctive">
            <label>Guess password</label>
            <parameter domainId="MinCost1" category="basic">120</parameter>
          </node>
          <node refinement="disjunctive" switchRole="yes">
            <label>Strong password</label>
            <parameter domainId="MinCost1" category="basic">10</parameter>
          </node>
        </node>
        <node refinement="disjunctive">
          <label>Phishing</label>
          <parameter domainId="MinCost1" category="basic">70</parameter>
        </node>
      </node>
      <node refinement="disjunctive">
        <label>Get username</label>
        <node refinement="disjunctive">
          <label>Phishing</label>
          <parameter domainId="MinCost1" category="basic">70</parameter>
        </node>
        <node refinement="disjunctive">
          <label>Guess username</label>
          <parameter domainId="MinCost1" category="basic">120</parameter>
        </node>
      </node>
      <node refinement="disjunctive">
        <label>Transfer</label>
        <node refinement="disjunctive">
          <label>Log in &amp; execute transfer</label>
          <parameter domainId="MinCost1" category="basic">10</parameter>
        </node>
        <node refinement="disjunctive" switchRole="yes">
          <label>Second factor holds</label>
          <node refinement="disjunctive">
            <label>SMS authentication</label>
            <parameter domainId="MinCost1" category="basic">20</parameter>
          </node>
          <node refinement="disjunctive" switchRole="yes">
            <label>Steal phone</label>
            <parameter domainId="MinCost1" category="basic">60</parameter>
          </node>
        </node>
      </node>
    </node>
  </node>
  <domain id="MinCost1">
    <class>lu.uni.adtool.domains.adtpredefined.MinCost</class>
    <tool>ADTool2</tool>
  </domain>
</adtree>
