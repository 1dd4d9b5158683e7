/* A Modbus device on libmodbus. Usage: server tcp PORT, or server rtu PATH.
 * Standard input takes "set TABLE ADDRESS VALUE" and "get TABLE ADDRESS", with TABLE one of
 * h, i, c and d. Each is answered with the value. */
#include <errno.h>
#include <modbus.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <unistd.h>

enum { SIZE = 1000 };

static void obey(modbus_mapping_t *map) {
    char line[80], verb[8], table;
    int at, value;
    if (!fgets(line, sizeof line, stdin)) exit(0);
    int setting = sscanf(line, "%7s %c %d %d", verb, &table, &at, &value) == 4;
    if (table == 'h' || table == 'i') {
        uint16_t *words = table == 'h' ? map->tab_registers : map->tab_input_registers;
        printf("%d\n", setting ? words[at] = value : words[at]);
    } else {
        uint8_t *bits = table == 'c' ? map->tab_bits : map->tab_input_bits;
        printf("%d\n", setting ? bits[at] = value : bits[at]);
    }
}

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    int tcp = !strcmp(argv[1], "tcp"), listener = -1;
    modbus_t *bus = tcp ? modbus_new_tcp("127.0.0.1", atoi(argv[2]))
                        : modbus_new_rtu(argv[2], 115200, 'N', 8, 1);
    modbus_mapping_t *map = modbus_mapping_new(SIZE, SIZE, SIZE, SIZE);
    signal(SIGPIPE, SIG_IGN);
    setbuf(stdin, NULL);
    setbuf(stdout, NULL);
    if (tcp ? (listener = modbus_tcp_listen(bus, 32)) < 0
            : modbus_set_slave(bus, 1) || modbus_connect(bus)) return 1;

    fd_set open;
    FD_ZERO(&open);
    FD_SET(0, &open);
    FD_SET(tcp ? listener : modbus_get_socket(bus), &open);
    puts("ready");
    for (;;) {
        fd_set ready = open;
        select(FD_SETSIZE, &ready, NULL, NULL, NULL);
        /* Every waiting line is obeyed first, so that both words of a float change together. */
        if (FD_ISSET(0, &ready)) {
            obey(map);
            continue;
        }
        for (int fd = 1; fd < FD_SETSIZE; fd++) {
            if (!FD_ISSET(fd, &ready)) continue;
            if (fd == listener) {
                int client = accept(listener, NULL, NULL);
                if (client >= 0) FD_SET(client, &open);
                continue;
            }
            uint8_t request[MODBUS_MAX_ADU_LENGTH];
            modbus_set_socket(bus, fd);
            int size = modbus_receive(bus, request);
            if (size > 0) modbus_reply(bus, request, size, map);
            if (size < 0 && tcp) {
                close(fd);
                FD_CLR(fd, &open);
            }
        }
    }
}
