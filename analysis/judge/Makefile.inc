libnamesake_a_SOURCES += \
	analysis/judge/costs.c analysis/judge/costs.h \
	analysis/judge/failing.c analysis/judge/failing.h \
	analysis/judge/judge.c analysis/judge/judge.h \
	analysis/judge/leaks.c analysis/judge/leaks.h \
	analysis/judge/name_clients.c \
	analysis/judge/scores.c analysis/judge/scores.h \
	analysis/judge/supposed.c analysis/judge/supposed.h
