site_name: stepshop
site_dir: out/site
theme: readthedocs
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: "*.py*"
hooks: [docs/mathml.py, docs/docstrings.py]
markdown_extensions:
  - pymdownx.arithmatex:
      generic: true
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [!ENV PYTHONPATH] # The package as installed; `make docs` sets it.
          options:
            docstring_style: numpy
            docstring_section_style: list
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false
            separate_signature: true
nav:
  - index.md
  - Tutorials:
      - tutorials/validate.md
      - tutorials/strengthen.md
      - tutorials/bounds.md
      - tutorials/compare.md
      - tutorials/another-problem.md
      - tutorials/teach.md
  - Using it:
      - cli.md
      - python.md
      - api.md
      - files.md
      - methods.md
      - own-models.md
      - own-algorithms.md
      - solvers.md
      - validation.md
      - studies.md
      - reports.md
      - study-folder.md
      - teaching.md
      - errata.md
      - reproduction.md
      - benchmark.md
  - How it works inside:
      - model.md
      - bounds.md
      - decomposition.md
      - heuristics.md
      - other-problems.md
      - contributing.md
