libnamesake_a_SOURCES += \
	base/address.c base/address.h \
	base/arena.c base/arena.h \
	base/clock.c base/clock.h \
	base/cursor.h \
	base/error.c base/error.h \
	base/index.c base/index.h \
	base/interner.c base/interner.h \
	base/memory.c base/memory.h \
	base/name.c base/name.h \
	base/printable.c base/printable.h \
	base/random.c base/random.h \
	base/vector.h
libnamesake_a_SOURCES += base/pseudonym.c base/pseudonym.h
libnamesake_a_SOURCES += base/pseudonym.h
libnamesake_a_SOURCES += base/crew.c base/crew.h
libnamesake_a_SOURCES += base/sort.c base/sort.h
