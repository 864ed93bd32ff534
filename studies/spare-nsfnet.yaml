# As in the paper, the working path keeps to the shortest route, and the backup has three. Ours may move both.
title: "Spare capacity on NSFNET: 100 demands, worst-case crosstalk"
axis: widest demand
metrics: [spare_slots, max_slot]
base:
  network:
    builtin: nsfnet
    slots: 128
    crosstalk_model: worst_case
    margin_db: 2
    profile: per_modulation
    fiber_types: [{layout: square4, coupling_per_m: [1.602564e-10]}]
  demands: {count: 100}
  options: {objective: spare, method: search, iterations: 6000}
points:
  - {name: "10", demands: {slots: {min: 2, max: 10}}}
  - {name: "12", demands: {slots: {min: 2, max: 12}}}
  - {name: "14", demands: {slots: {min: 2, max: 14}}}
series:
  - {name: shared, request: {protection: shared, route_choice: first}}
  - {name: dedicated, request: {protection: dedicated, route_choice: first}}
  - {name: ours, request: {protection: shared}}
comparisons:
  - {of: shared, against: dedicated, ours: ours, metric: spare_slots, published: "44.4%, 42.2%, 44.6%"}
  - {of: shared, against: dedicated, ours: ours, metric: max_slot, published: "17.6%, 8.8%, 5.2%"}
