# The dependencies only; then run: python -m pip install --no-deps -e .
# binder/environment.yml is a copy of this file, and a test keeps both in step with pyproject.toml.
name: viscnb
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - anywidget>=0.9.18
  - charset-normalizer>=3.3
  - chemicals>=1.2
  - click>=8.2
  - filelock>=3.25.2
  - fluids>=1.0.26
  - gpxpy>=1.6
  - haversine>=2.8
  - ipykernel>=6.30
  - ipywidgets>=8.1.7
  - jinja2>=3.1
  - jupyterlab>=4.4
  - latex2mathml>=3.77
  - matplotlib-base>=3.10
  - nbconvert>=7.16.6
  - nbformat>=5.10.4
  - numpy>=2.0
  - pandas>=2.2.2
  - papermill>=2.6
  - pdfplumber>=0.11.4
  - platformdirs>=4.0
  - plotly>=6.3
  - pooch>=1.8
  - pypdfium2>=4.30
  - python-calamine>=0.8
  - pyyaml>=6.0.1
  - scipy>=1.13
  - statsmodels>=0.14.2
  - tqdm>=4.66
  - voila>=0.5.11
  - xlrd>=2.0.1
  - xlsxwriter>=3.2
