{id: late, adapter: {type: module, path: interim/late/late.mjs}, hardware: cpu, deterministic: true}
