# Built by "make check", since tests make their traffic with the generator too.
check_PROGRAMS += bench/gen-traffic bench/read-floor
bench_gen_traffic_LDADD = -lm
bench_read_floor_LDADD = -lpcap
EXTRA_DIST += bench/measure.py bench/speed
check_PROGRAMS += bench/gen-days
EXTRA_DIST += bench/report
EXTRA_DIST += bench/live
EXTRA_DIST += bench/clickhouse.py bench/fleet
EXTRA_DIST += bench/rules
