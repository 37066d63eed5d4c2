# `make docs` builds the manual. docs/site/hooks.py adds the README, the API reference and the files that pages link to.
site_name: metaloc
site_dir: out/manual
strict: true
use_directory_urls: false
exclude_docs: site/hooks.py
hooks: [docs/site/hooks.py]
extra_css: [site/style.css]

theme:
  name: material
  font: false # the site asks no other host for anything
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
  palette: {primary: blue grey}

# A page that is not listed here appears under "More".
nav:
  - Home: index.md
  - For planners:
      - planning.md
      - page.md
      - scenario.md
      - tables.md
      - roads.md
  - For researchers:
      - tutorial-move.md
      - tutorial-problem.md
      - neighbourhoods.md
      - adaptive.md
      - notebooks.md
      - experiments.md
      - tuning.md
      - spaces.md
      - programs.md
      - long-runs.md
  - Background:
      - model.md
      - search.md
      - paper.md
      - benchmarks.md
  - Look-up:
      - reference.md
      - glossary.md
      - contributing.md

validation:
  nav: {omitted_files: ignore}
  links: {anchors: warn, unrecognized_links: warn, absolute_links: warn}

markdown_extensions:
  - tables
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}} # the anchors that GitHub makes
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [., plugins, tuning]
          options:
            extensions: [griffe_sphinx] # reads the `#:` comments above attributes
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: true
            show_root_heading: true
            show_root_full_path: false
            show_signature_annotations: true
            show_source: false
            show_symbol_type_heading: true
            signature_crossrefs: true
