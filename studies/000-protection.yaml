title: "Protection on COST239: 500 demands, best of 100 orders"
axis: cores and mean width
metrics: [cores, mean_crosstalk_db]
base:
  network: {builtin: cost239}
  demands: {count: 500}
  options: {objective: cores, method: shuffle, iterations: 100}
points:
  - {name: "7, 10 slots", demands: {slots: {min: 2, max: 18}}}
  - {name: "7, 20 slots", demands: {slots: {min: 2, max: 38}}}
  - {name: "19, 10 slots", demands: {slots: {min: 2, max: 18}}, network: {fiber_types: [layout: hex19]}}
  - {name: "19, 20 slots", demands: {slots: {min: 2, max: 38}}, network: {fiber_types: [layout: hex19]}}
series:
  - {name: "shared, least cost", request: {protection: shared, strategy: least_cost}}
  - {name: "shared, first fit", request: {protection: shared, strategy: first_fit}}
  - {name: "shared, unaware", request: {protection: shared, strategy: unaware}}
  - {name: "dedicated, least cost", request: {protection: dedicated, strategy: least_cost}}
comparisons:
  - {of: "shared, least cost", against: "shared, unaware", metric: cores, published: "up to 25% (7), 27% (19)"}
  - {of: "shared, least cost", against: "shared, unaware", metric: mean_crosstalk_db, published: "9.5 dB, 10.5 dB"}
  - {of: "shared, least cost", against: "shared, first fit", metric: cores, published: "up to 10%, 15%"}
  - {of: "shared, least cost", against: "shared, first fit", metric: mean_crosstalk_db, published: "2.7 dB, 4.3 dB"}
  - {of: "shared, least cost", against: "dedicated, least cost", metric: cores, published: "up to 19%, 20%"}
  - {of: "shared, least cost", against: "dedicated, least cost", metric: mean_crosstalk_db, published: "up to 7.7 dB, 8.7 dB"}
