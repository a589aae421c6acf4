name: ses-diff
description: Show what a pull request or a push changed, as a summary, annotations and an HTML report.

# No expression stands in a `run`. Inputs and branch names reach the shell only as variables.

inputs:
  paths:
    description: git pathspecs, one a line. By default, every file.
    default: ""
  granularity:
    description: What a token is, such as line, word or code, or data to compare by value. The gates count these.
    default: ""
  key:
    description: For data, the fields that identify a row, with commas between them.
    default: ""
  ignore-path:
    description: For data, the paths or columns to ignore, one a line.
    default: ""
  ignore-order:
    description: For data. If true, the order of rows and list items is no difference.
    default: "false"
  tolerance:
    description: For data, the largest difference between two numbers that is ignored.
    default: ""
  ignore-layout:
    description: If true, what a code formatter changes is no difference.
    default: "false"
  ignore-all-space:
    description: If true, white space is no difference.
    default: "false"
  mask:
    description: Python regexes, one a line, for the parts of lines to ignore.
    default: ""
  fail-on-difference:
    description: If true, any difference fails the step.
    default: "false"
  max-distance:
    description: Fail if a file is more than this many edits from its old version.
    default: ""
  min-similarity:
    description: Fail if a file is less like its old version than this, such as 0.95 or 95%.
    default: ""
  base:
    description: A branch, tag or full hash. The comparison starts at its merge base with the head.
    default: ""
  head:
    description: A branch, tag or full hash. By default, the pull request's own commit, or the pushed one.
    default: ""
  artifact:
    description: The name under which the HTML report is uploaded. If it is empty, nothing is uploaded.
    default: ses-diff
  working-directory:
    description: Where the repository is checked out.
    default: "."
  python:
    description: The path of Python 3.11 or later. By default, actions/setup-python supplies one.
    default: ""

outputs:
  differs:
    description: true if any file differs, else false.
    value: ${{ steps.compare.outputs.differs }}
  passed:
    description: false if a gate failed, else true.
    value: ${{ steps.compare.outputs.passed }}
  base:
    description: The hash of the merge base.
    value: ${{ steps.commits.outputs.base }}
  head:
    description: The hash of the head.
    value: ${{ steps.commits.outputs.head }}
  html:
    description: The path of the HTML report.
    value: ${{ steps.compare.outputs.html }}
  json:
    description: The path of the JSON report.
    value: ${{ steps.compare.outputs.json }}
  markdown:
    description: The path of the Markdown report, which fits a pull-request comment.
    value: ${{ steps.compare.outputs.markdown }}
  bin:
    description: The folder of ses-diff's commands, for later steps. It is not put on PATH.
    value: ${{ steps.install.outputs.bin }}

runs:
  using: composite
  steps:
    - id: python
      if: inputs.python == ''
      uses: actions/setup-python@v7
      with:
        python-version: "3.12"
        update-environment: false # The job keeps its own Python.

    - id: install
      name: Install ses-diff
      shell: bash
      env:
        PYTHON: ${{ inputs.python || steps.python.outputs.python-path }}
        SUPPLIED_PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        unset PYTHONPATH PYTHONHOME PIP_TARGET PIP_PREFIX PIP_USER
        # A second use in one job finds the first install.
        home=$RUNNER_TEMP/ses-diff-$(printf %s "$GITHUB_ACTION_PATH" | cksum | cut -d ' ' -f 1)
        bin=$home/bin
        if [[ $RUNNER_OS == Windows ]]; then bin=$home/Scripts; fi
        if [[ ! -e $home/installed ]]; then
          # In a container, the Python of setup-python finds its libpython only through LD_LIBRARY_PATH.
          libraries=
          if [[ $SUPPLIED_PYTHON && $RUNNER_OS == Linux ]]; then
            libraries=${SUPPLIED_PYTHON%/bin/*}/lib
            export LD_LIBRARY_PATH=$libraries${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
          fi
          # Without -I, Python would import a venv.py or a pip.py from the pull request's files.
          "${PYTHON:-python3}" -I -m venv --clear "$home"
          # pip builds inside the source folder, which may be part of the job's work tree.
          mkdir "$home/source"
          cp -R "$GITHUB_ACTION_PATH"/{pyproject.toml,setup.py,README.md,scripts,ses_diff} "$home/source"
          "$bin/python" -I -m pip install --quiet --disable-pip-version-check --no-compile --prefer-binary \
            "$home/source"
          if [[ $libraries ]]; then # The commands start through this file, in the job's later steps too.
            mv "$bin/python" "$bin/python-itself"
            printf '#!%s\nLD_LIBRARY_PATH=%q${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH} exec %q "$@"\n' \
              "$BASH" "$libraries" "$bin/python-itself" >"$bin/python"
            chmod +x "$bin/python"
          fi
          "$bin/ses-diff" --version | tee "$home/version"
          mv "$home/version" "$home/installed"
        fi
        echo "bin=$bin" >>"$GITHUB_OUTPUT"

    - id: commits
      name: Find the merge base
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        BIN: ${{ steps.install.outputs.bin }}
        INPUT_BASE: ${{ inputs.base }}
        INPUT_HEAD: ${{ inputs.head }}
        REQUEST_BASE: ${{ github.event.pull_request.base.sha || github.event.merge_group.base_sha }}
        REQUEST_HEAD: ${{ github.event.pull_request.head.sha }}
        PUSH_BEFORE: ${{ github.event.before }}
        PUSH_DELETED: ${{ github.event.deleted }}
        PUSH_FORCED: ${{ github.event.forced }}
        DEFAULT_BRANCH: ${{ github.event.repository.default_branch }}
      run: |
        # In a container, the checkout belongs to another user. The job's git config is read, and not changed.
        config=$(mktemp "$RUNNER_TEMP/ses-diff-gitconfig.XXXXXX")
        add() { git -C "$RUNNER_TEMP" config --file "$config" --add "$@"; }
        [[ $GIT_CONFIG_GLOBAL ]] || add include.path "${XDG_CONFIG_HOME:-$HOME/.config}/git/config"
        add include.path "${GIT_CONFIG_GLOBAL:-$HOME/.gitconfig}"
        add safe.directory "$GITHUB_WORKSPACE"
        add safe.directory "$(pwd -P)"
        echo "gitconfig=$config" >>"$GITHUB_OUTPUT"
        GIT_CONFIG_GLOBAL=$config "$BIN/python" -I "$GITHUB_ACTION_PATH/scripts/action_commits.py"

    - id: compare
      name: Compare
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        BIN: ${{ steps.install.outputs.bin }}
        GIT_CONFIG_GLOBAL: ${{ steps.commits.outputs.gitconfig }}
        BASE: ${{ steps.commits.outputs.base }}
        HEAD: ${{ steps.commits.outputs.head }}
        INPUT_PATHS: ${{ inputs.paths }}
        INPUT_GRANULARITY: ${{ inputs.granularity }}
        INPUT_KEY: ${{ inputs.key }}
        INPUT_IGNORE_PATH: ${{ inputs.ignore-path }}
        INPUT_IGNORE_ORDER: ${{ inputs.ignore-order }}
        INPUT_TOLERANCE: ${{ inputs.tolerance }}
        INPUT_IGNORE_LAYOUT: ${{ inputs.ignore-layout }}
        INPUT_IGNORE_ALL_SPACE: ${{ inputs.ignore-all-space }}
        INPUT_MASK: ${{ inputs.mask }}
        INPUT_FAIL_ON_DIFFERENCE: ${{ inputs.fail-on-difference }}
        INPUT_MAX_DISTANCE: ${{ inputs.max-distance }}
        INPUT_MIN_SIMILARITY: ${{ inputs.min-similarity }}
      run: |
        unset PYTHONPATH PYTHONHOME
        refuse() { echo "ses-diff: $1" >&2; exit 2; }
        is_true() {
          case $2 in
            true | True | TRUE) return 0 ;;
            false | False | FALSE | "") return 1 ;;
            *) refuse "the input $1 must be true or false" ;;
          esac
        }
        add_value() { if [[ $2 ]]; then arguments+=("$1$2"); fi; }
        add_lines() { while IFS= read -r line; do add_value "$1" "${line%$'\r'}"; done <<<"$2"; }

        reports=$(mktemp -d "$RUNNER_TEMP/ses-diff-report.XXXXXX")
        html=$reports/diff.html json=$reports/diff.json markdown=$reports/diff.md
        # Whoever can fetch the artifact can read the repository, so the page may hold whole files.
        arguments=(--format=github "--report=html=$html" --embed-files "--report=json=$json")
        arguments+=("--report=markdown=$markdown")
        arguments+=(--no-config) # The inputs alone decide, and not the job's variables or the runner's file.
        add_value --granularity= "$INPUT_GRANULARITY"
        add_value --max-distance= "$INPUT_MAX_DISTANCE"
        add_value --min-similarity= "$INPUT_MIN_SIMILARITY"
        add_value --key= "$INPUT_KEY"
        add_value --tolerance= "$INPUT_TOLERANCE"
        add_lines --ignore-path= "$INPUT_IGNORE_PATH"
        if is_true ignore-order "$INPUT_IGNORE_ORDER"; then arguments+=(--ignore-order); fi
        add_lines --mask= "$INPUT_MASK"
        if is_true ignore-layout "$INPUT_IGNORE_LAYOUT"; then arguments+=(--ignore-layout); fi
        if is_true ignore-all-space "$INPUT_IGNORE_ALL_SPACE"; then arguments+=(--ignore-all-space); fi
        limits=$INPUT_MAX_DISTANCE$INPUT_MIN_SIMILARITY
        if is_true fail-on-difference "$INPUT_FAIL_ON_DIFFERENCE"; then
          [[ ! $limits ]] || refuse "fail-on-difference does not go with max-distance or min-similarity"
        elif [[ ! $limits ]]; then
          arguments+=(--exit-zero)
        fi
        arguments+=("$BASE" "$HEAD" --)
        add_lines "" "$INPUT_PATHS"

        status=0
        "$BIN/git-ses-diff" "${arguments[@]}" || status=$?
        # After an error, the reports name the files that could not be compared. A bad input writes none.
        if [[ -e $html ]]; then
          printf '%s\n' "html=$html" "json=$json" "markdown=$markdown" >>"$GITHUB_OUTPUT"
        fi
        if ((status > 1)); then exit "$status"; fi
        query='import json, sys; print(json.dumps(json.load(sys.stdin.buffer)["summary"]["changed"] > 0))'
        differs=$("$BIN/python" -I -c "$query" <"$json")
        if ((status == 0)); then passed=true; else passed=false; fi
        printf '%s\n' "differs=$differs" "passed=$passed" >>"$GITHUB_OUTPUT"
        exit "$status"

    - name: Upload the HTML report
      if: ${{ !cancelled() && inputs.artifact != '' && steps.compare.outputs.html != '' }}
      uses: actions/upload-artifact@v7
      with:
        name: ${{ inputs.artifact }}
        path: ${{ steps.compare.outputs.html }}
