# Debian's QGIS serves the system interpreter only.
SYSTEM_PYTHON ?= /usr/bin/python3
VENV ?= .venv
ORACLES ?= .venv-oracles
PYTHON := $(VENV)/bin/python
SOURCE := build/src/electriplan
PACKAGES := qgis python3-qgis qgis-providers python3-gdal python3-numpy python3-scipy \
	python3-shapely python3-pyproj python3-matplotlib python3-jinja2 python3-networkx \
	python3-sklearn python3-venv fonts-dejavu-core
TEST_PACKAGES := chromium poppler-utils git

export ELECTRIPLAN_ORACLES := $(abspath $(ORACLES))
export QT_QPA_PLATFORM := offscreen
export PYTHONPATH := $(CURDIR)/build/src:$(CURDIR)/test

.PHONY: demo test test-3.40 lint format bench reference models translations screenshots package install setup system

demo: system
	$(SYSTEM_PYTHON) -m tools.demo

test: setup
	$(PYTHON) -m pytest -n 2 --dist loadfile $(ARGS)

# Debian 13 holds QGIS 3.40.
test-3.40:
	bash tools/in-debian.sh trixie test ARGS="$(ARGS)"

lint: setup
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy $(addprefix -p electriplan.,$(wildcard algorithms core ui)) \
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

package:
	python3 -m tools.package

install:
	python3 -m tools.install $(ARGS)

setup: system $(VENV)/requirements-dev.txt $(ORACLES)/requirements-oracles.txt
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

# The oracles want a newer NumPy than QGIS's GDAL was built for, so they live apart.
# RAMP 0.5.2 declares Python below 3.12 but runs on later ones; 0.5.0 is another model.
$(ORACLES)/requirements-oracles.txt: tools/requirements-oracles.txt | system
	$(SYSTEM_PYTHON) -m venv $(ORACLES)
	$(ORACLES)/bin/python -m pip install -q -r $<
	$(ORACLES)/bin/python -m pip install -q --no-deps --ignore-requires-python rampdemand==0.5.2
	cp $< $@
