/*
 * An RV32IM interpreter. Code and data are separate memories that each start at address 0.
 * A run starts at address 0, with sp at the end of the data memory and the other registers zero, and stops at ECALL.
 */
#include <stdint.h>

#define CODE_WORDS 64
#define DATA_WORDS 32

enum status { RUNNING, EXITED, BREAKPOINT, OUT_OF_STEPS, ILLEGAL_INSTRUCTION, MISALIGNED, ACCESS_FAULT };

enum opcode {
  LOAD = 0x03,
  MISC_MEM = 0x0f,
  OP_IMM = 0x13,
  AUIPC = 0x17,
  STORE = 0x23,
  OP = 0x33,
  LUI = 0x37,
  BRANCH = 0x63,
  JALR = 0x67,
  JAL = 0x6f,
  SYSTEM = 0x73,
};

/* Values of funct3. */
enum alu_function { ADD, SLL, SLT, SLTU, XOR, SRL, OR, AND };
enum multiply_function { MUL, MULH, MULHSU, MULHU, DIV, DIVU, REM, REMU };
enum branch_function { BEQ, BNE, BLT = 4, BGE, BLTU, BGEU };
enum access_function { BYTE, HALF, WORD, BYTE_UNSIGNED = 4, HALF_UNSIGNED };

/* Values of funct7. ALTERNATE turns ADD into SUB and SRL into SRA. */
enum variant { BASE = 0x00, MULTIPLY = 0x01, ALTERNATE = 0x20 };

enum { SP = 2, A0 = 10 };

#define ECALL 0x00000073u
#define EBREAK 0x00100073u

struct instruction {
  uint32_t immediate;
  uint8_t opcode, rd, rs1, rs2, funct3, funct7;
};

struct hart {
  uint32_t x[32];
  uint32_t pc;
  uint32_t next_pc;
};

/* Decoding */

static uint32_t bits(uint32_t word, int high, int low) {
  return word >> low & ((1u << (high - low + 1)) - 1);
}

static uint32_t sign_extend(uint32_t value, int width) {
  return (uint32_t)((int32_t)(value << (32 - width)) >> (32 - width));
}

static uint32_t decode_immediate(uint32_t word) {
  switch (bits(word, 6, 0)) {
  case LUI:
  case AUIPC:
    return word & 0xfffff000u;
  case STORE:
    return sign_extend(bits(word, 31, 25) << 5 | bits(word, 11, 7), 12);
  case BRANCH:
    return sign_extend(
        bits(word, 31, 31) << 12 | bits(word, 7, 7) << 11 | bits(word, 30, 25) << 5 | bits(word, 11, 8) << 1, 13);
  case JAL:
    return sign_extend(
        bits(word, 31, 31) << 20 | bits(word, 19, 12) << 12 | bits(word, 20, 20) << 11 | bits(word, 30, 21) << 1, 21);
  default:
    return sign_extend(bits(word, 31, 20), 12);
  }
}

static struct instruction decode(uint32_t word) {
  struct instruction instruction = {
      .immediate = decode_immediate(word),
      .opcode = bits(word, 6, 0),
      .rd = bits(word, 11, 7),
      .funct3 = bits(word, 14, 12),
      .rs1 = bits(word, 19, 15),
      .rs2 = bits(word, 24, 20),
      .funct7 = bits(word, 31, 25),
  };
  return instruction;
}

/* Arithmetic */

static uint32_t alu(unsigned function, int alternate, uint32_t a, uint32_t b) {
  switch (function) {
  case ADD:
    return alternate ? a - b : a + b;
  case SLL:
    return a << (b & 31);
  case SLT:
    return (int32_t)a < (int32_t)b;
  case SLTU:
    return a < b;
  case XOR:
    return a ^ b;
  case SRL:
    return alternate ? (uint32_t)((int32_t)a >> (b & 31)) : a >> (b & 31);
  case OR:
    return a | b;
  default:
    return a & b;
  }
}

/* Division never traps: the instruction set gives results for a zero divisor and for overflow. */
static uint32_t multiply_or_divide(unsigned function, uint32_t a, uint32_t b) {
  int32_t signed_a = (int32_t)a;
  int32_t signed_b = (int32_t)b;
  int overflows = signed_a == INT32_MIN && signed_b == -1;

  switch (function) {
  case MUL:
    return a * b;
  case MULH:
    return (uint32_t)((int64_t)signed_a * signed_b >> 32);
  case MULHSU:
    return (uint32_t)((int64_t)signed_a * (int64_t)b >> 32);
  case MULHU:
    return (uint32_t)((uint64_t)a * b >> 32);
  case DIV:
    if (b == 0) return UINT32_MAX;
    return overflows ? a : (uint32_t)(signed_a / signed_b);
  case DIVU:
    return b == 0 ? UINT32_MAX : a / b;
  case REM:
    if (b == 0) return a;
    return overflows ? 0 : (uint32_t)(signed_a % signed_b);
  default:
    return b == 0 ? a : a % b;
  }
}

static void write_register(struct hart *hart, unsigned rd, uint32_t value) {
  if (rd != 0) hart->x[rd] = value;
}

static enum status execute_arithmetic(struct hart *hart, const struct instruction *instruction) {
  unsigned function = instruction->funct3;
  int has_immediate = instruction->opcode == OP_IMM;
  uint32_t a = hart->x[instruction->rs1];
  uint32_t b = has_immediate ? instruction->immediate : hart->x[instruction->rs2];

  /* With an immediate, only the shifts have a funct7. */
  unsigned variant = has_immediate && function != SLL && function != SRL ? BASE : instruction->funct7;

  if (variant == MULTIPLY && !has_immediate) {
    write_register(hart, instruction->rd, multiply_or_divide(function, a, b));
  } else if (variant == BASE || (variant == ALTERNATE && (function == ADD || function == SRL))) {
    write_register(hart, instruction->rd, alu(function, variant == ALTERNATE, a, b));
  } else {
    return ILLEGAL_INSTRUCTION;
  }
  return RUNNING;
}

/* Control transfer */

static enum status jump(struct hart *hart, uint32_t target, unsigned link) {
  if (target % 4 != 0) return MISALIGNED;
  write_register(hart, link, hart->pc + 4);
  hart->next_pc = target;
  return RUNNING;
}

static enum status execute_branch(struct hart *hart, const struct instruction *instruction) {
  uint32_t a = hart->x[instruction->rs1];
  uint32_t b = hart->x[instruction->rs2];
  int holds;

  /* The low bit of funct3 negates the condition. */
  switch (instruction->funct3 & ~1) {
  case BEQ:
    holds = a == b;
    break;
  case BLT:
    holds = (int32_t)a < (int32_t)b;
    break;
  case BLTU:
    holds = a < b;
    break;
  default:
    return ILLEGAL_INSTRUCTION;
  }
  if (holds == (instruction->funct3 & 1)) return RUNNING;
  return jump(hart, hart->pc + instruction->immediate, 0);
}

/* Memory, which is little-endian */

static enum status check_access(uint32_t address, unsigned function) {
  unsigned size = 1u << (function & 3);
  if (address & (size - 1)) return MISALIGNED;
  return address < 4 * DATA_WORDS ? RUNNING : ACCESS_FAULT;
}

static enum status execute_load(struct hart *hart, const struct instruction *instruction, const uint32_t *data) {
  unsigned function = instruction->funct3;
  if (function == 3 || function > HALF_UNSIGNED) return ILLEGAL_INSTRUCTION;
  uint32_t address = hart->x[instruction->rs1] + instruction->immediate;
  enum status status = check_access(address, function);
  if (status != RUNNING) return status;

  uint32_t value = data[address / 4] >> 8 * (address % 4);
  switch (function) {
  case BYTE:
    value = (uint32_t)(int8_t)value;
    break;
  case HALF:
    value = (uint32_t)(int16_t)value;
    break;
  case BYTE_UNSIGNED:
    value = (uint8_t)value;
    break;
  case HALF_UNSIGNED:
    value = (uint16_t)value;
    break;
  }
  write_register(hart, instruction->rd, value);
  return RUNNING;
}

static enum status execute_store(const struct hart *hart, const struct instruction *instruction, uint32_t *data) {
  static const uint32_t masks[] = {[BYTE] = 0xff, [HALF] = 0xffff, [WORD] = 0xffffffff};

  if (instruction->funct3 > WORD) return ILLEGAL_INSTRUCTION;
  uint32_t address = hart->x[instruction->rs1] + instruction->immediate;
  enum status status = check_access(address, instruction->funct3);
  if (status != RUNNING) return status;

  unsigned shift = 8 * (address % 4);
  uint32_t mask = masks[instruction->funct3] << shift;
  data[address / 4] = (data[address / 4] & ~mask) | (hart->x[instruction->rs2] << shift & mask);
  return RUNNING;
}

/* The main loop */

static enum status execute(struct hart *hart, uint32_t word, uint32_t *data) {
  struct instruction instruction = decode(word);
  switch (instruction.opcode) {
  case LUI:
    write_register(hart, instruction.rd, instruction.immediate);
    return RUNNING;
  case AUIPC:
    write_register(hart, instruction.rd, hart->pc + instruction.immediate);
    return RUNNING;
  case OP:
  case OP_IMM:
    return execute_arithmetic(hart, &instruction);
  case JAL:
    return jump(hart, hart->pc + instruction.immediate, instruction.rd);
  case JALR:
    if (instruction.funct3 != 0) return ILLEGAL_INSTRUCTION;
    return jump(hart, (hart->x[instruction.rs1] + instruction.immediate) & ~1u, instruction.rd);
  case BRANCH:
    return execute_branch(hart, &instruction);
  case LOAD:
    return execute_load(hart, &instruction, data);
  case STORE:
    return execute_store(hart, &instruction, data);
  case MISC_MEM: /* with one hart, a fence has nothing to order */
    return instruction.funct3 == 0 ? RUNNING : ILLEGAL_INSTRUCTION;
  case SYSTEM:
    if (word == ECALL) return EXITED;
    return word == EBREAK ? BREAKPOINT : ILLEGAL_INSTRUCTION;
  default:
    return ILLEGAL_INSTRUCTION;
  }
}

/* Returns why the run stopped. `retired` does not count the instruction that stopped it. */
int rv32(const uint32_t code[CODE_WORDS], uint32_t data[DATA_WORDS], unsigned max_steps, uint32_t *a0,
         uint32_t *retired) {
  struct hart hart = {.x[SP] = 4 * DATA_WORDS};
  enum status status = OUT_OF_STEPS;
  unsigned steps;

  for (steps = 0; steps < max_steps; steps++) {
    hart.next_pc = hart.pc + 4;
    enum status outcome = hart.pc < 4 * CODE_WORDS ? execute(&hart, code[hart.pc / 4], data) : ACCESS_FAULT;
    if (outcome != RUNNING) {
      status = outcome;
      break;
    }
    hart.pc = hart.next_pc;
  }

  *a0 = hart.x[A0];
  *retired = steps;
  return status;
}
