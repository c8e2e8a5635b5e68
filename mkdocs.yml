# `make docs` builds the manual in site/, and `make serve-docs` serves it at dev_addr.
site_name: wzsim
site_description: Least-cost lane closure schedules for highway work zones
dev_addr: 127.0.0.1:8000
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

# The site loads nothing from outside. Web fonts would, and so would a repo_url.
theme:
  name: material
  font: false
  palette:
    primary: blue grey
    accent: deep orange
  icon:
    logo: material/traffic-cone
  features:
    - content.code.copy
    - navigation.footer
    - search.highlight
extra:
  generator: false
extra_css:
  - assets/site.css
hooks:
  - docs_build/site_hooks.py
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

nav:
  - Home: index.md
  - Start:
      - start/install.md
      - start/tutorial.md
      - start/planner.md
      - start/glossary.md
  - Guides:
      - guides/counts.md
      - guides/corridor.md
      - guides/jobs.md
      - guides/strategies.md
      - guides/check.md
      - guides/handover.md
      - guides/weather.md
      - guides/calibration.md
      - guides/rates.md
      - guides/closure-hours.md
      - guides/policy.md
      - guides/permits.md
      - guides/season.md
      - guides/random-arrivals.md
      - guides/sweeps.md
      - guides/parallel.md
      - guides/python.md
  - Explanation:
      - explanation/work.md
      - explanation/queues.md
      - explanation/diversion.md
      - explanation/two-lane.md
      - explanation/variation.md
      - explanation/simulation.md
      - explanation/search.md
      - explanation/accuracy.md
  - Reference:
      - Scenario keys: reference/keys.md
      - Commands: reference/commands.md
      - reference/scenario-files.md
      - reference/counts.md
      - reference/schedule-files.md
      - reference/inventories.md
      - reference/outputs.md
      - reference/json.md
      - Python interface: reference/python.md
      - reference/validation.md
      - reference/dissertation.md
      - reference/upgrading.md
  - Teaching:
      - teaching/lessons.md
      - teaching/homework.md
  - Developing:
      - developing/architecture.md
      - developing/building.md
      - Benchmarks: reference/benchmarks.md
