<attack_graph>
<arcs>
<arc><src>1</src><dst>2</dst></arc>
<arc><src>2</src><dst>3</dst></arc>
<arc><src>2</src><dst>4</dst></arc>
<arc><src>3</src><dst>5</dst></arc>
<arc><src>5</src><dst>6</dst></arc>
<arc><src>6</src><dst>7</dst></arc>
<arc><src>7</src><dst>8</dst></arc>
<arc><src>7</src><dst>9</dst></arc>
<arc><src>6</src><dst>10</dst></arc>
<arc><src>10</src><dst>1</dst></arc>
</arcs>
<vertices>
<vertex><id>1</id><fact>execCode(db,root)</fact><metric>0</metric><type>OR</type></vertex>
<vertex><id>2</id><fact>RULE 2 (remote exploit)</fact><metric>0</metric><type>AND</type></vertex>
<vertex><id>3</id><fact>netAccess(db,tcp,5432)</fact><metric>0</metric><type>OR</type></vertex>
<vertex><id>4</id><fact>vulExists(db,'CVE-1',pg)</fact><metric>0</metric><type>LEAF</type></vertex>
<vertex><id>5</id><fact>RULE 5 (multi-hop)</fact><metric>0</metric><type>AND</type></vertex>
<vertex><id>6</id><fact>execCode(web,www)</fact><metric>0</metric><type>OR</type></vertex>
<vertex><id>7</id><fact>RULE 2 (remote exploit)</fact><metric>0</metric><type>AND</type></vertex>
<vertex><id>8</id><fact>attackerLocated(internet)</fact><metric>0</metric><type>LEAF</type></vertex>
<vertex><id>9</id><fact>vulExists(web,'CVE-2',httpd)</fact><metric>0</metric><type>LEAF</type></vertex>
<vertex><id>10</id><fact>RULE 5 (multi-hop)</fact><metric>0</metric><type>AND</type></vertex>
</vertices>
</attack_graph>
