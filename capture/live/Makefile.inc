libnamesake_a_SOURCES += capture/live/live.h
libnamesake_a_SOURCES += capture/live/dnstap_socket.c
libnamesake_a_SOURCES += capture/live/filter.c capture/live/filter.h
libnamesake_a_SOURCES += capture/live/frame_stream.c capture/live/frame_stream.h
libnamesake_a_SOURCES += capture/live/interface.c capture/live/interface.h
libnamesake_a_SOURCES += capture/live/interfaces.c
libnamesake_a_SOURCES += capture/live/listener.c capture/live/listener.h
