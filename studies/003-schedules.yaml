title: "Sliding schedules: 500 bookings over 200 hours, best of 20 orders"
axis: network and mean duration
metrics: [cores, mean_crosstalk_db]
base:
  demands: {count: 500, horizon_h: 200, slots: {min: 5, max: 75}}
  options: {objective: cores, method: shuffle, iterations: 20}
points:
  - {name: "COST239, 20 h", network: {builtin: cost239}, demands: {duration_h: {min: 2, max: 38}}}
  - {name: "COST239, 50 h", network: {builtin: cost239}, demands: {duration_h: {min: 2, max: 98}}}
  - {name: "NSFNET, 20 h", network: {builtin: nsfnet, fiber_types: [layout: hex19]}, demands: {duration_h: {min: 2, max: 38}}}
  - {name: "NSFNET, 50 h", network: {builtin: nsfnet, fiber_types: [layout: hex19]}, demands: {duration_h: {min: 2, max: 98}}}
series:
  - {name: least cost, request: {strategy: least_cost}}
  - {name: first fit, request: {strategy: first_fit}}
  - {name: unaware, request: {strategy: unaware}}
  - {name: "least cost, no sliding", request: {strategy: least_cost}, demands: {fixed_start: true}}
comparisons:
  - {of: least cost, against: unaware, metric: cores, published: "up to 16% (COST239), 20% (NSFNET)"}
  - {of: least cost, against: first fit, metric: cores, published: "up to 11%, 15%"}
  - {of: least cost, against: unaware, metric: mean_crosstalk_db, published: "up to 6.7 dB (n6s8)"}
  - {of: least cost, against: "least cost, no sliding", metric: cores, published: "-"}
