# Debian's QGIS serves the system interpreter only.
SYSTEM_PYTHON ?= /usr/bin/python3
VENV ?= .venv
ORACLES ?= .venv-oracles
MKDOCS ?= .venv-manual
PYTHON := $(VENV)/bin/python
SOURCE := build/src/electriplan
PACKAGES := qgis python3-qgis qgis-providers python3-gdal python3-numpy python3-scipy \
	python3-shapely python3-pyproj python3-matplotlib python3-jinja2 python3-networkx \
	python3-sklearn python3-venv fonts-dejavu-core
TEST_PACKAGES := chromium poppler-utils git xvfb xauth

# QGIS 3.44, the long-term release, comes from conda-forge and takes 4 GB.
QGIS_344 ?= build/qgis-3.44
MICROMAMBA ?= micromamba
CONDA_PACKAGES := qgis=3.44 scipy shapely pyproj matplotlib-base jinja2 networkx scikit-learn pip
# Its PROJ would fetch grids from the network.
PYTHON_344 := $(MICROMAMBA) run -p $(abspath $(QGIS_344)) env PROJ_NETWORK=OFF python

export ELECTRIPLAN_ORACLES := $(abspath $(ORACLES))
export ELECTRIPLAN_MKDOCS := $(abspath $(MKDOCS))
export QT_QPA_PLATFORM := offscreen
# Many tests start a Python of their own, which would otherwise compile the package again.
unexport PYTHONDONTWRITEBYTECODE
export PYTHONPATH := $(CURDIR)/build/src:$(CURDIR)/test

.PHONY: demo test test-3.40 test-3.44 compare-3.44 qgis-3.44 lint format bench reference models translations screenshots manual package install setup system

demo: system
	$(SYSTEM_PYTHON) -m tools.demo

# The two workers fill both cores, and threads that wait for one only burn time.
test test-3.44: export OMP_NUM_THREADS := 1
test test-3.44: export OPENBLAS_NUM_THREADS := 1

test: setup
	$(PYTHON) -m pytest -n 2 --dist loadfile $(ARGS)

# Debian 13 holds QGIS 3.40.
test-3.40:
	bash tools/in-debian.sh trixie test ARGS="$(ARGS)"

test-3.44: setup qgis-3.44
	$(PYTHON_344) -m pytest -n 2 --dist loadfile $(ARGS)

compare-3.44: setup qgis-3.44
	$(PYTHON) -m tools.across_versions plan build/plans/system $(ARGS)
	$(PYTHON_344) -m tools.across_versions plan build/plans/3.44 $(ARGS)
	$(PYTHON) -m tools.across_versions compare build/plans/system build/plans/3.44

qgis-3.44: $(QGIS_344)/requirements-dev.txt

lint: setup
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy $(addprefix -p electriplan.,$(wildcard algorithms api cli compat core ui)) \
		-m electriplan.plugin -p tools -p benchmarks

format: setup
	$(VENV)/bin/ruff check -q --fix-only .
	$(VENV)/bin/ruff format -q .

bench: setup
	$(PYTHON) -m benchmarks $(ARGS)

reference: setup
	$(PYTHON) -m tools.reference
	$(PYTHON) -m tools.interface

# The seed keeps the order of XML attributes, and so the diffs small.
models: system
	QT_HASH_SEED=0 $(SYSTEM_PYTHON) -m tools.models

translations: system
	$(SYSTEM_PYTHON) -m tools.translations

screenshots: system
	@bash tools/system-packages.sh xvfb xauth poppler-utils
	$(SYSTEM_PYTHON) -m tools.screenshots

manual: $(MKDOCS)/requirements-manual.txt
	python3 -m tools.manual

package: manual
	python3 -m tools.package

install: manual
	python3 -m tools.install $(ARGS)

setup: system $(VENV)/requirements-dev.txt $(ORACLES)/requirements-oracles.txt \
		$(MKDOCS)/requirements-manual.txt
	@bash tools/system-packages.sh $(TEST_PACKAGES)

# The link gives the checkout its package name.
system:
	@bash tools/system-packages.sh $(PACKAGES)
	@mkdir -p build/src && ln -sfn ../.. $(SOURCE)

$(VENV)/requirements-dev.txt: tools/requirements-dev.txt | system
	$(SYSTEM_PYTHON) -m venv --system-site-packages $(VENV)
	mkdir -p $(VENV)/share && ln -sfn /usr/share/proj $(VENV)/share/proj  # where pyproj looks
	$(PYTHON) -m pip install -q -r $<
	cp $< $@

# Packaging needs no QGIS, so MkDocs lives apart.
$(MKDOCS)/requirements-manual.txt: tools/requirements-manual.txt
	@python3 -c "import ensurepip" 2>/dev/null || bash tools/system-packages.sh python3 python3-venv
	python3 -m venv $(MKDOCS)
	$(MKDOCS)/bin/python -m pip install -q -r $<
	cp $< $@

$(QGIS_344)/bin/qgis:
	@command -v $(MICROMAMBA) >/dev/null || \
		{ echo "QGIS 3.44 is installed with micromamba: put it on the PATH." >&2; exit 1; }
	$(MICROMAMBA) create -q -y -p $(abspath $(QGIS_344)) -c conda-forge $(CONDA_PACKAGES)

$(QGIS_344)/requirements-dev.txt: tools/requirements-dev.txt | $(QGIS_344)/bin/qgis
	$(PYTHON_344) -m pip install -q -r $<
	cp $< $@

# The oracles want a newer NumPy than QGIS's GDAL was built for, so they live apart.
# RAMP 0.5.2 declares Python below 3.12 but runs on later ones; 0.5.0 is another model.
$(ORACLES)/requirements-oracles.txt: tools/requirements-oracles.txt | system
	$(SYSTEM_PYTHON) -m venv $(ORACLES)
	$(ORACLES)/bin/python -m pip install -q -r $<
	$(ORACLES)/bin/python -m pip install -q --no-deps --ignore-requires-python rampdemand==0.5.2
	cp $< $@
