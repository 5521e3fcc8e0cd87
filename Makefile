# Every target sets up what it needs: system packages, a virtual environment, and the build.
PYTHON ?= python3
VENV ?= .venv
# The benchmark data (corpus/, sources/, ladder/, graphs/). Tests that need it skip without it.
ADTPF_SHARED ?= $(wildcard ../shared)
FUZZ_SECONDS ?= 600
export ADTPF_SHARED

BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check --quiet
PYTEST := $(BIN)/python -m pytest --numprocesses auto --dist worksteal
C_FILES := $(wildcard csrc/*.[ch] csrc/*/*.[ch])
CORE := $(filter-out csrc/python/%,$(filter %.c,$(C_FILES)))
C_FLAGS := -std=c11 -pthread -Icsrc -D_POSIX_C_SOURCE=200809L
CORE_TEST := $(C_FLAGS) -DADTPF_WITH_BUDDY -g -O1 $(CORE) tests/fuzz/core.c -lbdd -lm
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Werror
PYTHON_FLAGS = -DPy_LIMITED_API=0x030B0000 \
	-isystem $(shell $(BIN)/python -c "import sysconfig; print(sysconfig.get_path('include'))")

.PHONY: demo test soak bench lint format notebooks wheel test-install sanitize fuzz clean

demo: $(VENV)/.built
	@$(BIN)/adtpf example money-theft | $(BIN)/adtpf front -

# The core is built while the tools are installed.
test: $(VENV)/.ready
	@$(MAKE) --no-print-directory --silent --jobs 2 $(VENV)/.built $(VENV)/.test
	$(PYTEST) $(ARGS)

soak: $(VENV)/.built $(VENV)/.test
	$(PYTEST) -m soak $(ARGS)

bench: $(VENV)/.built $(VENV)/.bench
	$(BIN)/python benchmarks/run.py $(ARGS)

lint: $(VENV)/.built $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy --strict
	$(BIN)/python -m mypy.stubtest adtpf._core
	$(BIN)/clang-format --dry-run --Werror $(C_FILES) tests/fuzz/core.c
	@mkdir -p build
	$(CC) $(C_FLAGS) $(WARNINGS) $(PYTHON_FLAGS) -DADTPF_WITH_BUDDY -O2 -fPIC -shared \
		$(filter %.c,$(C_FILES)) -o build/warnings.so
	$(CC) $(C_FLAGS) $(WARNINGS) -fsyntax-only csrc/diagram/buddy.c

format: $(VENV)/.dev
	$(BIN)/ruff format --quiet .
	$(BIN)/clang-format -i $(C_FILES) tests/fuzz/core.c

# Runs the notebooks again, and stores their outputs.
notebooks: $(VENV)/.built $(VENV)/.test
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/jupyter execute --inplace notebooks/*.ipynb

wheel: $(VENV)/.dev
	rm -rf build/wheel dist
	ADTPF_BUDDY=require $(BIN)/python -m build --outdir build/wheel .
	PATH="$(abspath $(BIN)):$$PATH" auditwheel repair --strip --wheel-dir dist build/wheel/*.whl
	cp build/wheel/*.tar.gz dist/

test-install: wheel $(VENV)/.built
	$(PYTEST) tests/install

# The core alone is also checked for leaks and races, which Python's own would drown out.
sanitize: $(VENV)/.built $(VENV)/.test
	@mkdir -p build
	$(CC) $(SANITIZERS) $(CORE_TEST) -o build/core-address && build/core-address 3000
	$(CC) -fsanitize=thread $(CORE_TEST) -o build/core-thread && setarch -R build/core-thread 400
	rm -rf build/sanitized && mkdir build/sanitized
	cp -r adtpf benchmarks csrc tests docs notebooks README.md LICENSE* CITATION.cff pyproject.toml build/sanitized
	$(CC) $(SANITIZERS) $(C_FLAGS) $(PYTHON_FLAGS) -DADTPF_WITH_BUDDY -g -O1 -fPIC -shared \
		$(filter %.c,$(C_FILES)) -lbdd -lm -o build/sanitized/adtpf/_core.abi3.so
	cd build/sanitized && ADTPF_SHARED="$(abspath $(ADTPF_SHARED))" PYTHONMALLOC=malloc \
		ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
		LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
		$(abspath $(BIN))/python -m pytest -q -n auto -m "not unsanitized and not soak" $(ARGS)

fuzz: fuzz-core fuzz-parsers

.PHONY: fuzz-core fuzz-parsers
fuzz-core:
	@.ci/need clang libclang-rt-dev libbdd-dev
	@mkdir -p build/fuzz/core
	clang -fsanitize=fuzzer $(SANITIZERS) -DWITH_FUZZER $(CORE_TEST) -o build/fuzz/core-fuzzer
	cd build/fuzz && ./core-fuzzer -max_total_time=$(FUZZ_SECONDS) -max_len=400 -len_control=0 \
		-timeout=20 core

fuzz-parsers: $(VENV)/.built $(VENV)/.test
	$(PIP) install atheris
	@mkdir -p build/fuzz/parsers
	cd build/fuzz && $(abspath $(BIN))/python $(abspath tests/fuzz/parsers.py) \
		-max_total_time=$(FUZZ_SECONDS) -max_len=8000 -timeout=20 parsers

clean:
	rm -rf build dist *.egg-info adtpf/*.so $(VENV)

$(VENV)/.ready:
	@PYTHON=$(PYTHON) .ci/need build
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/.built: $(VENV)/.ready pyproject.toml setup.py $(C_FILES)
	@PYTHON=$(PYTHON) .ci/need build
	@echo "Building adtpf."
	@ADTPF_BUDDY=require $(PIP) install --editable . > $(VENV)/build.log 2>&1 \
		|| { cat $(VENV)/build.log; exit 1; }
	@touch $@

# Installs an extra's packages without building the core again.
$(VENV)/.test $(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: $(VENV)/.ready pyproject.toml
	@echo "Installing the '$*' tools."
	@$(BIN)/python .ci/extra.py $* > $(VENV)/$*.txt
	@$(PIP) install --no-compile --requirement $(VENV)/$*.txt
	@touch $@
