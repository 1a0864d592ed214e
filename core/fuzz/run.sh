#!/bin/sh
# Fuzzes every parser at once for some seconds, ten minutes by default. Fails if a target does.
# Needs cargo-fuzz and a C++ compiler, but no nightly Rust. Each target logs to artifacts/NAME.log.
set -eu
cd "$(dirname "$0")"
seconds=${1:-600}

# The library has no unsafe code for a sanitizer to watch. Overflow checks and debug assertions are on.
fuzz() {
    command=$1
    shift
    cargo fuzz "$command" --fuzz-dir . --sanitizer none --codegen-units 8 "$@"
}

fuzz build
mkdir -p artifacts
jobs=
for target in $(cargo fuzz list --fuzz-dir .); do
    mkdir -p "corpus/$target"
    fuzz run "$target" "corpus/$target" "seeds/$target" -- -dict=keywords.dict -max_total_time="$seconds" \
        -timeout=20 -rss_limit_mb=1024 -print_final_stats=1 >"artifacts/$target.log" 2>&1 &
    jobs="$jobs $!"
done
status=0
for job in $jobs; do
    wait "$job" || status=1
done
grep -E 'ERROR|panicked|number_of_executed_units' artifacts/*.log
exit $status
