# The manual as a site: `envs/run mkdocs serve`. Neither the build nor the pages use the network.
site_name: antighost
strict: true
use_directory_urls: false
hooks: [envs/site_pages.py]
validation: {omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn}

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

nav:
  - Start:
      - Overview: README.md
      - docs/tutorial.md
  - The replication:
      - What reproduces: docs/replication.md
      - docs/observed.md
      - docs/extensions.md
      - docs/workflow.md
  - Guides:
      - docs/verify.md
      - docs/changes.md
      - docs/recipes.md
      - docs/survey.md
      - docs/predict.md
      - docs/vet.md
  - Reference:
      - docs/catalogues.md
      - docs/inputs.md
      - docs/scenarios.md
      - config/README.md
      - results/README.md
      - docs/api.md
      - docs/conventions.md
  - Evidence:
      - docs/trials.md
      - docs/peers.md
      - docs/performance.md
  - CONTRIBUTING.md
