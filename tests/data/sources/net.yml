metadata: {name: net, langID: org.example.net, langVersion: 1.0.0}
assets:
  0: {name: web, type: Host, associated_assets: {peers: {1: app}}}
  1: {name: app, type: Host, associated_assets: {peerOf: {0: web}, peers: {2: db}, keys: {3: key}}}
  2: {name: db, type: Host, defenses: {patched: 1.0}, associated_assets: {peerOf: {1: app}, opener: {3: key}}}
  3: {name: key, type: Key, associated_assets: {holder: {1: app}, door: {2: db}}}
