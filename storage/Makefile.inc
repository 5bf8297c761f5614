# Every .sql file is compiled in.
storage_scripts =
storage_scripts += storage/sqlite/format-1.sql
storage_scripts += storage/sqlite/history.sql
storage_scripts += storage/sqlite/identity.sql
storage_scripts += storage/sqlite/ledger.sql
storage_scripts += storage/sqlite/open.sql
storage_scripts += storage/sqlite/read.sql
storage_scripts += storage/sqlite/retain.sql
storage_scripts += storage/sqlite/schema.sql
storage_scripts += storage/sqlite/write.sql
EXTRA_DIST += $(storage_scripts)
BUILT_SOURCES += $(storage_scripts:=.inc)

libnamesake_a_SOURCES += storage/fleet.h
libnamesake_a_SOURCES += storage/rows/batch.c storage/rows/batch.h
libnamesake_a_SOURCES += storage/rows/cell.h
libnamesake_a_SOURCES += storage/rows/encode.c storage/rows/encode.h
libnamesake_a_SOURCES += storage/rows/loader.c storage/rows/loader.h
libnamesake_a_SOURCES += storage/rows/script.c storage/rows/script.h
libnamesake_a_SOURCES += storage/sqlite/connection.c storage/sqlite/connection.h
libnamesake_a_SOURCES += storage/sqlite/feed.c
libnamesake_a_SOURCES += storage/sqlite/functions.c
libnamesake_a_SOURCES += storage/sqlite/history.c
libnamesake_a_SOURCES += storage/sqlite/identity.c
libnamesake_a_SOURCES += storage/sqlite/ledger.c
libnamesake_a_SOURCES += storage/sqlite/open.c
libnamesake_a_SOURCES += storage/sqlite/read.c
libnamesake_a_SOURCES += storage/sqlite/retain.c
libnamesake_a_SOURCES += storage/sqlite/schema.c storage/sqlite/schema.h
libnamesake_a_SOURCES += storage/sqlite/write.c storage/sqlite/write.h
libnamesake_a_SOURCES += storage/store.h
