/* A line-break controller on libmodbus, for the shipped station's register map.
 * Usage: controller PORT PSI. It shuts the valve when the differential passes PSI. */
#include <modbus.h>
#include <stdlib.h>
#include <unistd.h>

enum { TRANSDUCERS = 1, ORIFICE = 4, POSITIONER = 2, COMMAND = 4, CLOSE = 1 };

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    modbus_t *bus = modbus_new_tcp("127.0.0.1", atoi(argv[1]));
    modbus_set_response_timeout(bus, 10, 0);
    while (modbus_connect(bus)) usleep(50000);
    for (;; usleep(50000)) {
        uint16_t microamps;
        modbus_set_slave(bus, TRANSDUCERS);
        if (modbus_read_registers(bus, ORIFICE, 1, &microamps) != 1) return 1;
        if ((microamps - 4000) / 16000.0 * 50 > atof(argv[2])) {
            modbus_set_slave(bus, POSITIONER);
            modbus_write_register(bus, COMMAND, CLOSE);
        }
    }
}
