network: {builtin: nsfnet22}
request: {strategy: first_fit, max_routes: 5}
gbps: {min: 100, max: 500, step: 10}
loads_erlang: [800, 900, 1000, 1200, 1400]
warmup: 8000
requests: 20000
runs: 4
