# As in the paper, the working path is first fit on the shortest route, and the methods differ in the backup.
# A link there is one fibre for both directions. Two-way demands give the same, with every count doubled.
title: "Protection on COST239: 500 two-way demands, best of 100 orders"
axis: cores and mean width
metrics: [cores, mean_crosstalk_db]
base:
  network: {builtin: cost239}
  request: {bidirectional: true, protection: shared}
  demands: {count: 500}
  options: {objective: cores, method: shuffle, iterations: 100}
points:
  - {name: "7, 10 slots", demands: {slots: {min: 2, max: 18}}}
  - {name: "7, 20 slots", demands: {slots: {min: 2, max: 38}}}
  - {name: "19, 10 slots", demands: {slots: {min: 2, max: 18}}, network: {fiber_types: [layout: hex19]}}
  - {name: "19, 20 slots", demands: {slots: {min: 2, max: 38}}, network: {fiber_types: [layout: hex19]}}
series:
  - {name: least cost, request: {strategy: first_fit, backup_strategy: least_cost}}
  - {name: first fit, request: {strategy: first_fit}}
  - {name: unaware, request: {strategy: unaware}}
  - {name: dedicated, request: {protection: dedicated, strategy: first_fit, backup_strategy: least_cost}}
  - {name: ours, options: {method: search, iterations: 500}}
comparisons:
  - {of: least cost, against: first fit, ours: ours, metric: cores, published: "up to 10% (7), 15% (19)"}
  - {of: least cost, against: first fit, ours: ours, metric: mean_crosstalk_db, published: "2.7 dB, 4.3 dB"}
  - {of: least cost, against: unaware, metric: cores, published: "up to 25%, 27%"}
  - {of: least cost, against: unaware, metric: mean_crosstalk_db, published: "9.5 dB, 10.5 dB"}
  - {of: least cost, against: dedicated, metric: cores, published: "up to 19%, 20%"}
  - {of: least cost, against: dedicated, metric: mean_crosstalk_db, published: "up to 7.7 dB, 8.7 dB"}
