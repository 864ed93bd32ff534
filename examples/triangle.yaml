# The network of docs/tutorial.md. It is small and noisy, so that a few lightpaths show every rule.
id: triangle
slots: 4
fiber_types:
  - {layout: square4, coupling_per_m: [1e-8]}
links:
  - {a: A, b: B, length_km: 80}
  - {a: A, b: C, length_km: 60}
  - {a: C, b: B, length_km: 70}
