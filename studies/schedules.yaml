# The paper has only the shortest route. Ours may choose among three.
title: "Sliding schedules: 500 bookings over 200 hours, best of 10 orders"
axis: network and mean duration
metrics: [cores, mean_crosstalk_db]
base:
  demands: {count: 500, horizon_h: 200, slots: {min: 5, max: 75}}
  options: {objective: cores, method: shuffle, iterations: 10}
points:
  - {name: "COST239, 20 h", network: {builtin: cost239}, demands: {duration_h: {min: 2, max: 38}}}
  - {name: "COST239, 50 h", network: {builtin: cost239}, demands: {duration_h: {min: 2, max: 98}}}
  - {name: "NSFNET, 20 h", network: {builtin: nsfnet, fiber_types: [layout: hex19]}, demands: {duration_h: {min: 2, max: 38}}}
  - {name: "NSFNET, 50 h", network: {builtin: nsfnet, fiber_types: [layout: hex19]}, demands: {duration_h: {min: 2, max: 98}}}
series:
  - {name: least cost, request: {strategy: least_cost, max_routes: 1}}
  - {name: first fit, request: {strategy: first_fit, max_routes: 1}}
  - {name: lit first, request: {strategy: lit_first, max_routes: 1}}
  - {name: unaware, request: {strategy: unaware, max_routes: 1}}
  - {name: no sliding, request: {strategy: least_cost, max_routes: 1}, demands: {fixed_start: true}}
  - {name: ours, options: {method: search, iterations: 200, time_limit_s: 5}}
comparisons:
  - {of: least cost, against: first fit, metric: cores, published: "up to 11% (COST239), 15% (NSFNET)"}
  - {of: least cost, against: lit first, ours: ours, metric: cores, published: "-"}
  - {of: least cost, against: unaware, metric: cores, published: "up to 16%, 20%"}
  - {of: least cost, against: no sliding, metric: cores, published: "-"}
  - {of: least cost, against: first fit, metric: mean_crosstalk_db, published: "up to 7.7 dB, 10.2 dB"}
  - {of: least cost, against: lit first, ours: ours, metric: mean_crosstalk_db, published: "-"}
  - {of: least cost, against: unaware, metric: mean_crosstalk_db, published: "up to 14.7 dB, 17.2 dB"}
