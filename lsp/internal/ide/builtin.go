package ide

// A help describes a built-in name.
type help struct {
	signature string // of a function
	text      string
}

var builtinHelp = map[string]help{
	"bool":   {text: "`true` or `false`."},
	"int":    {text: "A whole number of 64 bits."},
	"real":   {text: "A floating-point number of 64 bits. A number with a unit is one."},
	"string": {text: "Text."},
	"list":   {text: "`list<T>` holds values of one type, indexed from 0."},
	"any":    {text: "A value of any type. It can be stored, compared with `==` and passed on."},

	"len":   {"len(x: list or string): int", "The number of items, or of characters."},
	"min":   {"min(a: number, b: number): number", "The least of two or more numbers. Ints stay ints."},
	"max":   {"max(a: number, b: number): number", "The greatest of two or more numbers. Ints stay ints."},
	"abs":   {"abs(x: number): number", "The size of a number, without its sign. An int stays an int."},
	"sqrt":  {"sqrt(x: real): real", "The square root."},
	"pow":   {"pow(x: real, y: real): real", "`x` to the power `y`."},
	"exp":   {"exp(x: real): real", "e to the power `x`."},
	"log":   {"log(x: real): real", "The natural logarithm."},
	"sin":   {"sin(x: real): real", "The sine of an angle in radians."},
	"cos":   {"cos(x: real): real", "The cosine of an angle in radians."},
	"floor": {"floor(x: real): int", "The greatest int that is not above `x`."},
	"ceil":  {"ceil(x: real): int", "The least int that is not below `x`."},
	"round": {"round(x: real): int", "The nearest int; a tie goes away from zero."},
	"str":   {"str(x: any): string", "A value as text."},

	"exponential": {"exponential(mean: real): real", "A random number from the exponential distribution with this mean."},
	"uniform":     {"uniform(a: real, b: real): real", "A random number between `a` and `b`."},
	"normal":      {"normal(mean: real, sd: real): real", "A random number from the normal distribution."},
	"randint":     {"randint(a: int, b: int): int", "A random int from `a` to `b`, both included."},

	"push":   {"push(l: list<T>, x: T)", "Adds `x` at the end of the list."},
	"pop":    {"pop(l: list<T>): T", "Takes the first item out of the list, and gives it."},
	"insert": {"insert(l: list<T>, i: int, x: T)", "Adds `x` to the list so that it has index `i`."},
	"remove": {"remove(l: list<T>, i: int): T", "Takes the item at index `i` out of the list, and gives it."},

	"now":       {text: "The simulated time, in seconds."},
	"elapsed":   {text: "The time since this model's last transition."},
	"remaining": {text: "What is left of the time advance that was running."},
	"index":     {text: "The number of this element in its array of parts, from 0."},
	"value":     {text: "The message that is passing through the coupling."},

	"size":        {text: "The memory that the application takes while it has a job."},
	"speed":       {text: "The processor's cycles each second, shared equally by the jobs that are working."},
	"memory":      {text: "The memory of the processor. While the loaded applications exceed it, its speed is divided by `swapPenalty`."},
	"swapPenalty": {text: "What the processor's speed is divided by while its memory is exceeded."},
	"mtu":         {text: "The most data in one packet that the processor sends."},
	"header":      {text: "What is added to each packet that the processor sends."},
	"delay":       {text: "How long a nic or router holds each packet; for a link, how long a packet travels after it is sent."},
	"bandwidth":   {text: "The bits each second that the link carries, one packet at a time."},
	"errorRate":   {text: "The chance, below 1, that a transmission is spoilt and must be repeated."},
}
