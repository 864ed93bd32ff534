title: "Counter-propagation on NSFNET, 7 cores: 500 two-way demands, best of 20 orders"
axis: asymmetry ratio
metrics: [fibers, mean_crosstalk_db]
base:
  network:
    builtin: nsfnet
    fibers: 8
    fiber_types: [{layout: hex7, coupling_per_m: [1e-10, 1e-11, 1e-12, 1e-12]}]
  demands: {count: 500, slots: {min: 5, max: 35}}
  options: {objective: fibers, method: shuffle, iterations: 20}
points:
  - {name: "1", demands: {asymmetry: 1}}
  - {name: "6", demands: {asymmetry: 6}}
series:
  - {name: "counter, least cost", network: {propagation: counter}, request: {strategy: least_cost, route_choice: best}}
  - {name: "counter, first fit", network: {propagation: counter}, request: {strategy: first_fit, route_choice: best}}
  - {name: "co, least cost", request: {strategy: least_cost, route_choice: best}}
  - {name: "co, first fit", request: {strategy: first_fit, route_choice: best}}
  - {name: ours, network: {propagation: counter}, options: {method: search, iterations: 500}}
comparisons:
  - {of: "counter, first fit", against: "co, first fit", metric: fibers, published: "up to 63%"}
  - {of: "counter, least cost", against: "co, least cost", ours: ours, metric: fibers, published: "up to 58%"}
  - {of: "counter, first fit", against: "co, first fit", metric: mean_crosstalk_db, published: "up to 81% (7.2 dB)"}
  - {of: "counter, least cost", against: "co, least cost", ours: ours, metric: mean_crosstalk_db, published: "up to 83% (7.7 dB)"}
  - {of: "counter, least cost", against: "counter, first fit", metric: fibers, published: "up to 25%"}
