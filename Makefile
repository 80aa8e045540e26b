PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint

# --resume lets an interrupted demo go on, and a finished one show its scores again.
demo: .venv/installed
	$(BIN)/python train.py quick --out runs/quick --set training.epochs=3 --set optimizer.r_drop=0 --resume
	printf '%s\n' 他把书放在桌子上。 如果明天下雨，我们就不去公园了。 你买了几个苹果？ | $(BIN)/python predict.py runs/quick

test: .venv/installed-dev
	$(BIN)/python -m pytest -q -n 2 --dist loadscope --max-worker-restart 0

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	bash .ci/types

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -c constraints.txt -e .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -c constraints.txt -e '.[dev]'
	touch .venv/installed $@
