# As in the paper, the working path keeps to the shortest route, and the backup has three. Ours may move both.
title: "Spare capacity on n6s9: 20 demands, worst-case crosstalk"
axis: widest demand
metrics: [spare_slots, max_slot]
base:
  network:
    builtin: n6s9
    slots: 128
    crosstalk_model: worst_case
    margin_db: 2
    profile: per_modulation
    fiber_types: [{layout: square4, coupling_per_m: [1.602564e-10]}]
  demands: {count: 20}
  options: {objective: spare, method: search, iterations: 2000}
points:
  - {name: "10", demands: {slots: {min: 2, max: 10}}}
  - {name: "12", demands: {slots: {min: 2, max: 12}}}
  - {name: "14", demands: {slots: {min: 2, max: 14}}}
series:
  - {name: shared, request: {protection: shared, route_choice: first}}
  - {name: dedicated, request: {protection: dedicated, route_choice: first}}
  - {name: ours, request: {protection: shared}}
comparisons:
  - {of: shared, against: dedicated, ours: ours, metric: spare_slots, published: "18.4%, 13.5%, 20.3%"}
  - {of: shared, against: dedicated, ours: ours, metric: max_slot, published: "5.0%, 8.3%, 15.2%"}
