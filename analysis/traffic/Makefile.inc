libnamesake_a_SOURCES += \
	analysis/traffic/analyzer.c analysis/traffic/analyzer.h \
	analysis/traffic/batcher.c analysis/traffic/batcher.h \
	analysis/traffic/bursts.c analysis/traffic/bursts.h \
	analysis/traffic/client_table.c analysis/traffic/client_table.h \
	analysis/traffic/event.h \
	analysis/traffic/hosts.c analysis/traffic/hosts.h \
	analysis/traffic/known.c analysis/traffic/known.h \
	analysis/traffic/learner.c analysis/traffic/learner.h \
	analysis/traffic/lookup.h \
	analysis/traffic/loops.c analysis/traffic/loops.h \
	analysis/traffic/overflow.c analysis/traffic/overflow.h \
	analysis/traffic/pending.c analysis/traffic/pending.h \
	analysis/traffic/profiles.c \
	analysis/traffic/queue.c analysis/traffic/queue.h \
	analysis/traffic/quota.c analysis/traffic/quota.h \
	analysis/traffic/search_list.h \
	analysis/traffic/sides.c analysis/traffic/sides.h \
	analysis/traffic/support.c analysis/traffic/support.h \
	analysis/traffic/tally.c analysis/traffic/tally.h \
	analysis/traffic/tally_index.c analysis/traffic/tally_index.h \
	analysis/traffic/thresholds.h \
	analysis/traffic/ties.c analysis/traffic/ties.h \
	analysis/traffic/tracker.c analysis/traffic/tracker.h \
	analysis/traffic/tracker_prefetch.h \
	analysis/traffic/walk.c analysis/traffic/walk.h \
	analysis/traffic/walk_lookup.c
