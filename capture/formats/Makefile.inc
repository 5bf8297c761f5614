libnamesake_a_SOURCES += capture/formats/codec.c capture/formats/codec.h
libnamesake_a_SOURCES += capture/formats/input.c capture/formats/input.h
libnamesake_a_SOURCES += capture/formats/reader.c capture/formats/reader.h
libnamesake_a_SOURCES += capture/formats/format.h
libnamesake_a_SOURCES += capture/formats/pcap.c
libnamesake_a_SOURCES += capture/formats/pcapng.c
libnamesake_a_SOURCES += capture/formats/erf.c
libnamesake_a_SOURCES += capture/formats/frames.c
libnamesake_a_SOURCES += capture/formats/tap_frame.c capture/formats/tap_frame.h
libnamesake_a_SOURCES += capture/formats/uri.c capture/formats/uri.h

nodist_libnamesake_a_SOURCES += capture/formats/dnstap.pb-c.c capture/formats/dnstap.pb-c.h
BUILT_SOURCES += capture/formats/dnstap.pb-c.c capture/formats/dnstap.pb-c.h
EXTRA_DIST += capture/formats/dnstap.proto

%.pb-c.c %.pb-c.h: %.proto
	$(AM_V_GEN)$(PROTOC_C) --proto_path=$(srcdir) --c_out=. $*.proto
