/* Streams, channels, threads, pins and waits for C. See "The header" in docs/c.md. */
#ifndef WAVESTEP_H
#define WAVESTEP_H

/* Declarations, at file scope. Each may stand in a header that several files include. */

#define WS_SOURCE(type, name) __WS_CARRIER(type, name, __ws_source, 1)
#define WS_SINK(type, name) __WS_CARRIER(type, name, __ws_sink, 1)
#define WS_CHANNEL(type, name, depth)                             \
  _Static_assert((depth) >= 1, "a channel holds a word or more"); \
  __WS_CARRIER(type, name, __ws_channel, depth)

/* A thread runs one function, which returns `type`. */
#define WS_THREAD(type, name) __WS_DECLARE(name, __typeof__(type) (*__ws_thread)(void);)

/* These start at 0, or at a value of their own: WS_OUTPUT(_Bool, line) = {1}; */
#define WS_INPUT(type, name) __WS_CARRIER(type, name, __ws_input, 1)
#define WS_OUTPUT(type, name) __WS_CARRIER(type, name, __ws_output, 1)
#define WS_SIGNAL(type, name) __WS_CARRIER(type, name, __ws_signal, 1)

/* Heads the body of a process that runs beside the top of a stepped design. */
#define WS_PROCESS(name)                                                                       \
  static void name(void);                                                                      \
  __attribute__((used)) static struct { void (*__ws_process)(void); } __ws_##name##_ = {name}; \
  static void name(void)

/* Operations. */

#define ws_receive(channel) __WS_GET(__ws_receive, channel)
#define ws_send(channel, ...) __WS_PUT(__ws_send, channel, __VA_ARGS__)
#define ws_can_receive(channel) __ws_can_receive(&(channel))
#define ws_can_send(channel) __ws_can_send(&(channel))

#define ws_read(signal) __WS_GET(__ws_read, signal)
#define ws_write(signal, ...) __WS_PUT(__ws_write, signal, __VA_ARGS__)
#define ws_wait() __ws_wait()

#define ws_split(thread, function, ...)                                                                        \
  ({                                                                                                           \
    _Static_assert(                                                                                            \
        __builtin_types_compatible_p(__typeof__((function)(__VA_ARGS__)), __typeof__((thread).__ws_thread())), \
        #function " does not return the type of the thread " #thread);                                         \
    (void)((__typeof__(&(function)))__ws_split(&(thread), &(function)))(__VA_ARGS__);                          \
  })
#define ws_join(thread) (((__typeof__((thread).__ws_thread))__ws_join(&(thread)))())

/* What follows is for the compiler, which knows a declaration by the name of its last member. */

#define __WS_DECLARE(name, ...)                                                  \
  _Static_assert(sizeof __func__ == 1, #name " must be declared at file scope"); \
  __attribute__((weak)) struct { __VA_ARGS__ } name
#define __WS_CARRIER(type, name, kind, depth) \
  __WS_DECLARE(name, __typeof__(type) __ws_word; char __ws_order[__COUNTER__ + 1]; char kind[depth];)
#define __WS_GET(operation, carrier) \
  ({ __typeof__((carrier).__ws_word) __ws_got; operation(&(carrier), &__ws_got); __ws_got; })
#define __WS_PUT(operation, carrier, ...) \
  operation(&(carrier), (__typeof__((carrier).__ws_word)[1]){(__VA_ARGS__)})

void __ws_receive(void *channel, void *word);
void __ws_send(void *channel, void *word);
_Bool __ws_can_receive(void *channel);
_Bool __ws_can_send(void *channel);
void __ws_read(void *signal, void *word);
void __ws_write(void *signal, void *word);
void __ws_wait(void);
void *__ws_split(void *thread, void *function);
void *__ws_join(void *thread);

#endif
