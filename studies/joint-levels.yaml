# Lengths are scaled so that every pair of nodes is within the single level's longest reach, 3,160 km.
# The band is wide enough that nothing is blocked, so that max_slot is not cut off.
title: "Joint against single level on NSFNET at 0.6 of its lengths: 500 demands, one pass"
axis: coupling per metre
metrics: [max_slot]
base:
  network: {builtin: nsfnet, core_continuity: true, slots: 768}
  length_scale: 0.6
  demands: {count: 500, gbps: {min: 100, max: 500, step: 10}}
  options: {objective: max_slot, method: greedy}
points:
  - {name: "1e-7", network: {fiber_types: [coupling_per_m: [1e-7]]}}
  - {name: "1e-8", network: {fiber_types: [coupling_per_m: [1e-8]]}}
  - {name: "1e-9", network: {fiber_types: [coupling_per_m: [1e-9]]}}
series:
  - {name: joint, network: {profile: joint}}
  - {name: single level, network: {profile: single_level}}
  - {name: ours, network: {profile: joint}, options: {method: search, iterations: 500}}
comparisons:
  - {of: joint, against: single level, ours: ours, metric: max_slot, published: "30.7%, 13.3%, 22.3%"}
