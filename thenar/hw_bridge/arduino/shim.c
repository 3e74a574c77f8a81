// The little of libsimavr that the emulator needs, as plain functions for ctypes.
// libsimavr is GPL, so this is compiled on the user's machine and never shipped linked.

#include <stdlib.h>
#include <string.h>

#include <simavr/avr_adc.h>
#include <simavr/avr_extint.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_twi.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>

#define CYCLES_PER_BYTE (16000000 * 10 / 115200)
#define PINS 14

// Called for an I2C start (byte is the address), write, read or stop. Returns -1 for no answer.
typedef int (*bus_t)(int event, int byte);
typedef void (*pulse_t)(int pin, uint64_t rise, uint64_t fall);
enum { START, WRITE, READ, STOP };

struct chip;
typedef struct { struct chip *chip; int number; uint64_t rise; } pin_t;

typedef struct chip {
  avr_t *avr;
  avr_uart_t *uart;
  bus_t bus;
  pulse_t pulse;
  pin_t pins[PINS];
  uint8_t sent[4096];
  int sent_count, due;
  uint64_t line_free;
} chip_t;

static avr_irq_t *irq(chip_t *chip, uint32_t unit, int index) {
  return avr_io_getirq(chip->avr, unit, index);
}

static void quiet(avr_t *avr, const int level, const char *format, va_list arguments) {}
static void no_sleep(avr_t *avr, avr_cycle_count_t cycles) {}

static avr_cycle_count_t on_due(avr_t *avr, avr_cycle_count_t when, void *chip) {
  ((chip_t *)chip)->due = 1;
  // simavr sleeps on to its next timer before it returns, so give it a near one.
  return when + 16;
}

static void on_uart(avr_irq_t *source, uint32_t value, void *param) {
  chip_t *chip = param;
  if (chip->sent_count < (int)sizeof chip->sent) chip->sent[chip->sent_count++] = value;
}

static void on_pin(avr_irq_t *source, uint32_t value, void *param) {
  pin_t *pin = param;
  uint64_t now = pin->chip->avr->cycle;
  if (!(value & 1) && pin->rise) pin->chip->pulse(pin->number, pin->rise, now);
  pin->rise = !(value & 1) ? 0 : pin->rise ? pin->rise : now;
}

static void on_twi(avr_irq_t *source, uint32_t value, void *param) {
  chip_t *chip = param;
  avr_twi_msg_irq_t in = {.u.v = value};
  avr_irq_t *back = irq(chip, AVR_IOCTL_TWI_GETIRQ(0), TWI_IRQ_INPUT);
  uint8_t kind = in.u.twi.msg, address = in.u.twi.addr;
  if (kind & TWI_COND_STOP) chip->bus(STOP, 0);
  if (((kind & TWI_COND_START) && chip->bus(START, address) >= 0) ||
      ((kind & TWI_COND_WRITE) && chip->bus(WRITE, in.u.twi.data) >= 0)) {
    avr_raise_irq(back, avr_twi_irq_msg(TWI_COND_ACK, address, 1));
  }
  if (kind & TWI_COND_READ) {
    avr_raise_irq(back, avr_twi_irq_msg(TWI_COND_READ, address, chip->bus(READ, 0)));
  }
}

void chip_reset(chip_t *chip) {
  avr_reset(chip->avr);
  uint32_t flags = 0;  // no printing, and no sleeping while the firmware polls
  avr_ioctl(chip->avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
  // Or a low D2 or D3 is polled at every cycle.
  for (int line = 0; line < 2; line++) avr_extint_set_strict_lvl_trig(chip->avr, line, 0);
  for (int pin = 0; pin < PINS; pin++) chip->pins[pin].rise = 0;
  chip->sent_count = 0;
}

chip_t *chip_open(const char *elf, bus_t bus, pulse_t pulse) {
  elf_firmware_t firmware = {0};
  avr_global_logger_set(quiet);
  if (elf_read_firmware(elf, &firmware)) return NULL;
  chip_t *chip = calloc(1, sizeof *chip);
  avr_t *avr = chip->avr = avr_make_mcu_by_name("atmega328p");
  avr_init(avr);
  avr_load_firmware(avr, &firmware);
  free(firmware.flash);
  avr->frequency = 16000000;
  avr->vcc = avr->avcc = avr->aref = 5000;
  avr->sleep = no_sleep;
  chip->bus = bus;
  chip->pulse = pulse;
  for (avr_io_t *io = avr->io_port; io; io = io->next) {
    if (!strcmp(io->kind, "uart")) chip->uart = (avr_uart_t *)io;
  }
  avr_irq_register_notify(irq(chip, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), on_uart, chip);
  avr_irq_register_notify(irq(chip, AVR_IOCTL_TWI_GETIRQ(0), TWI_IRQ_OUTPUT), on_twi, chip);
  for (int pin = 2; pin < PINS; pin++) {
    chip->pins[pin] = (pin_t){chip, pin, 0};
    avr_irq_t *line = irq(chip, AVR_IOCTL_IOPORT_GETIRQ(pin < 8 ? 'D' : 'B'), pin % 8);
    avr_irq_register_notify(line, on_pin, &chip->pins[pin]);
  }
  chip_reset(chip);
  return chip;
}

void chip_close(chip_t *chip) {
  avr_terminate(chip->avr);
  free(chip->avr);
  free(chip);
}

uint64_t chip_cycle(chip_t *chip) { return chip->avr->cycle; }

void chip_analog(chip_t *chip, int input, int millivolts) {
  avr_raise_irq(irq(chip, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0 + input), millivolts);
}

static int run_until(chip_t *chip, uint64_t end) {
  if (chip->avr->cycle >= end) return 1;
  chip->due = 0;
  avr_cycle_timer_register(chip->avr, end - chip->avr->cycle, on_due, chip);
  while (!chip->due) {
    int state = avr_run(chip->avr);
    if (state == cpu_Done || state == cpu_Crashed) return 0;
  }
  avr_cycle_timer_cancel(chip->avr, on_due, chip);
  return 1;
}

// Runs to cycle `end`, feeding it `bytes` at line rate. Returns how many went in, or -1 on a crash.
int chip_run(chip_t *chip, uint64_t end, const uint8_t *bytes, int count) {
  int fed = 0;
  chip->uart->cycles_per_byte = CYCLES_PER_BYTE;  // simavr counts 11 bits
  if (chip->line_free < chip->avr->cycle) chip->line_free = chip->avr->cycle;
  for (; fed < count && chip->line_free < end; chip->line_free += CYCLES_PER_BYTE) {
    if (!run_until(chip, chip->line_free)) return -1;
    avr_raise_irq(irq(chip, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT), bytes[fed++]);
  }
  return run_until(chip, end) ? fed : -1;
}

// Moves what the firmware has sent into `bytes`, which holds 4096, and returns the count.
int chip_take(chip_t *chip, uint8_t *bytes) {
  int count = chip->sent_count;
  memcpy(bytes, chip->sent, count);
  chip->sent_count = 0;
  return count;
}
