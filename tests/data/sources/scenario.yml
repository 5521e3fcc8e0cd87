lang_file: net.mal
model_file: net.yml
agents:
  intruder:
    type: attacker
    entry_points: [web:own]
    goals: [db:own]
    rewards:
      by_asset_type: {Host: {own: 10}}
      by_asset_name: {db: {own: 500}}
