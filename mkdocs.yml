site_name: Smoothers
site_description: Kernel smoothing with a well-chosen bandwidth
strict: true
hooks: [tools/manual.py]
validation:
  links: {anchors: warn, unrecognized_links: warn}
  nav: {omitted_files: warn}

theme:
  name: material
  font: false
  logo: logo.svg
  favicon: logo.svg
  features: [navigation.sections, content.code.copy]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey}

# Without a file of this name, the offline plug-in fetches one from the internet.
extra:
  polyfills: [site-files/iframe-worker.js]
  generator: false

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [tools/manual.py:FencedExamples]
            docstring_options: {warn_missing_types: false, warn_unknown_params: false}
            filters: ["!^_"]
            heading_level: 2
            members_order: alphabetical
            show_if_no_docstring: true
            show_root_toc_entry: false
            show_source: false
            show_attribute_values: false

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 2}

nav:
  - index.md
  - Tutorials: [tutorials/your-file.md, tutorials/notebook.md, tutorials/teaching.md]
  - gallery.md
  - The dashboard: [pages.md, files.md, lessons.md, serving.md]
  - The library: [api.md, selectors.md, analyses.md, plots.md, studies.md]
  - Methods:
      - methods/one-predictor.md
      - methods/adaptive.md
      - methods/noise.md
      - methods/several-predictors.md
      - methods/local-bandwidths.md
      - methods/density.md
      - methods/averages.md
      - methods/engine.md
  - Reference: [reference/smoothers.md, reference/analysis.md, reference/plots.md, reference/studies.md, reference/others.md]
  - The project: [figures.md, architecture.md, credits.md]
