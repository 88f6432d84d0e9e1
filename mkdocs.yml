site_name: MINTO
site_description: A mixed-integer solver that you can open up
strict: true
use_directory_urls: false

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

hooks:
  - ci/docs_hook.py

watch:
  - README.md
  - minto

theme:
  name: readthedocs
  highlightjs: false # it would come from another host, so Pygments colours the code
  navigation_depth: 3

extra_css:
  - site.css

markdown_extensions:
  - pymdownx.highlight:
      noclasses: true
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            allow_inspection: false # the sources are only read, so nothing has to be compiled
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            group_by_category: false
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            show_attribute_values: false
            show_labels: false
            line_length: 88

nav:
  - Home: index.md
  - Getting started:
      - install.md
      - tutorial.md
      - recipes.md
      - migrating.md
  - Solving a model:
      - python.md
      - options.md
      - formats.md
      - disjunctions.md
      - decomposition.md
      - solving-again.md
      - integrations.md
      - analysis.md
      - reports.md
  - Your own hooks:
      - applications.md
      - pricing.md
      - hook-rules.md
      - classic.md
  - Long runs:
      - limits.md
      - parallel.md
      - checkpoints.md
  - How it solves:
      - search.md
      - presolve.md
      - cuts.md
      - backends.md
      - tolerances.md
      - benchmarks.md
  - Reference:
      - api.md
      - glossary.md
  - Internals:
      - architecture.md
      - testing.md
      - lp-interface.md
      - lp-checks.md
      - presolve-internals.md
      - checkpoint-format.md
