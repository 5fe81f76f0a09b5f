site_name: flocsheet
site_description: Equation-oriented modelling of wastewater treatment plants
use_directory_urls: false  # so that the pages also open from a folder
theme:
  name: readthedocs
  highlightjs: false  # it would come from another host
extra_css: [extra.css]
hooks: [docs/_reference/hooks.py]
exclude_docs: |
  *.py
  __pycache__/
  /_reference/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - pymdownx.escapeall
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}
nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Workbench: workbench.md
  - Guides:
      - design.md
      - processes.md
      - plant-file.md
      - design-basis.md
      - influent.md
      - tables.md
      - studies.md
      - calibration.md
      - optimisation.md
      - sensitivity.md
      - sweeps.md
      - dynamics.md
      - control.md
      - reports.md
      - costs.md
      - python.md
      - idaes.md
      - kinetics.md
      - own-units.md
  - Models:
      - models/activated-sludge.md
      - models/phosphorus.md
      - models/nitrite.md
      - models/bsm2.md
      - models/sludge-phosphorus.md
      - models/sbr.md
      - models/mbr.md
      - models/small-units.md
      - models/growing-biofilm.md
      - models/ditch.md
      - models/voc.md
      - models/biofilm.md
      - models/digester.md
      - models/media.md
      - solver.md
      - validation.md
      - performance.md
      - sources.md
  - Reference:
      - warnings.md
      - glossary.md
      - reference/plant-file.md
      - reference/units.md
      - reference/paths.md
      - reference/matrix-file.md
      - reference/command-line.md
      - reference/python.md
      - architecture.md
