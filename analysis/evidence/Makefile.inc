libnamesake_a_SOURCES += \
	analysis/evidence/discovery.c \
	analysis/evidence/evidence.c analysis/evidence/evidence.h \
	analysis/evidence/later_host.c \
	analysis/evidence/moved.c \
	analysis/evidence/other_type.c \
	analysis/evidence/row.h \
	analysis/evidence/shared.c \
	analysis/evidence/stated.c \
	analysis/evidence/unmade.c \
	analysis/evidence/witnesses.c
