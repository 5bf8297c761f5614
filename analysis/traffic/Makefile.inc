libnamesake_a_SOURCES += \
	analysis/traffic/analyzer.c analysis/traffic/analyzer.h \
	analysis/traffic/episode.c analysis/traffic/episode.h \
	analysis/traffic/event.h \
	analysis/traffic/folder.c analysis/traffic/folder.h \
	analysis/traffic/learner.c analysis/traffic/learner.h \
	analysis/traffic/lookup.h \
	analysis/traffic/roster.c analysis/traffic/roster.h \
	analysis/traffic/sides.c analysis/traffic/sides.h \
	analysis/traffic/sorter.c analysis/traffic/sorter.h \
	analysis/traffic/tally.c analysis/traffic/tally.h \
	analysis/traffic/tracker.c analysis/traffic/tracker.h \
	analysis/traffic/walk.c analysis/traffic/walk.h
