- id: bnsens
  name: bnsens check
  description: Find broken tables, dead edges and broken expectations in Bayesian network files.
  entry: bnsens check --only-networks
  language: python
  files: (?i)\.(bif|xdsl|xmlbif|xbif|bifxml|xml|net|dnet?|dsc|jgum|json|ya?ml)(\.gz)?$
  require_serial: true
