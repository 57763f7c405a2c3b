title: Stress-Strength Reliability
author: the book's contributors
copyright: "2026"

repository:
  # The address behind the Binder and repository buttons, as https://HOST/OWNER/NAME. If it is empty,
  # a build on GitHub or GitLab uses its own repository, and any other build shows no buttons.
  url: ""
  branch: HEAD

only_build_toc_files: true
exclude_patterns: [.venv, _build, README.md, docs, tests, benchmarks, ".*_cache", "**.ipynb_checkpoints"]

execute:
  # tools/execution.py runs the chapters, side by side. That is when the explorers draw their frames.
  execute_notebooks: "off"

html:
  # Where the site is published, as https://HOST/PATH, for the links in downloaded chapters and the
  # social card. If it is empty, a build on GitHub or GitLab uses the address of its Pages.
  baseurl: ""
  favicon: book/_static/favicon.svg

sphinx:
  extra_extensions:
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.githubpages
    - sphinx.ext.napoleon
  local_extensions:
    tools.site: .
  recursive_update: true
  config:
    html_static_path: [book/_static]
    templates_path: [book/_templates]
    html_css_files: [book.css, figures.css, tables.css, home.css]
    html_js_files: [[explorer.js, {defer: defer}], [links.js, {defer: defer}], formulas.js, search.js, theme.js]
    html_context:
      default_mode: auto
      book_description: >-
        Will it break, and how sure can you be? A free book of notebooks on estimating
        R = P(stress < strength), with figures to explore and tools for your own data.
    html_theme_options:
      use_download_button: false
      use_fullscreen_button: false
    numfig_format: {figure: Figure A.%s}
    myst_heading_anchors: 3
    myst_heading_slug_func: tools.site.links.slug
    nb_merge_streams: true
    copybutton_prompt_text: '>>> |\.\.\. '
    copybutton_prompt_is_regexp: true
    # The reference: a name in single backquotes links to its entry, and the docstrings give the types.
    default_role: py:obj
    autodoc_default_options: {members: true, member-order: bysource}
    autodoc_typehints: none
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_preprocess_types: true
    napoleon_use_param: false
    napoleon_use_rtype: false
    toc_object_entries_show_parents: hide
