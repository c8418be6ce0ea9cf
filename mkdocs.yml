site_name: diffsea
site_dir: build/site
use_directory_urls: false  # so that the site opens from a folder, with no server
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false  # it would be loaded from another host
extra_css: [site.css]
markdown_extensions:
  - tables
  - pymdownx.highlight: { noclasses: true }
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 2 }
hooks: [tools/reference.py]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 2
            show_root_heading: true
            show_source: false
            show_bases: false
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: true
            docstring_style: null
            extensions: ["tools/reference.py:Examples"]

nav:
  - index.md
  - tutorial.md
  - How to:
      - own-hull.md
      - roll.md
      - operability.md
      - optimise.md
      - stability.md
      - powering.md
      - sensitivity.md
      - sweeps.md
      - imported-raos.md
      - python.md
  - Methods and their errors:
      - validation.md
      - theory.md
      - design.md
      - performance.md
  - Reference:
      - commands.md
      - study-file.md
      - criteria.md
      - files.md
      - limits.md
      - report.md
      - conventions.md
  - The project:
      - upgrading.md
      - extending.md
