using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>Ways to get an atom. A new atom needs no entry here.</summary>
internal static class AtomLookup
{
    extension(Atom)
    {
        /// <summary>The atom for a method of the runtime's <c>Atoms</c>, found by its class's name.</summary>
        public static Atom? Named(string name) =>
            typeof(Atom).Assembly.GetType($"{typeof(AtomLookup).Namespace}.{name}{nameof(Atom)}")
                is { IsAbstract: false } type
                ? (Atom)Activator.CreateInstance(type)
                : null;

        // Shorthands for the atoms that Math, Math.NET, LINQ and the idioms are read as.
        public static Atom Abs => new AbsAtom();
        public static Atom ColumnSums => new ColumnSumsAtom();
        public static Atom Dot => new DotAtom();
        public static Atom Exp => new ExpAtom();
        public static Atom Log => new LogAtom();
        public static Atom LogSumExp => new LogSumExpAtom();
        public static Atom Max => new MaxAtom();
        public static Atom MaxAbs => new MaxAbsAtom();
        public static Atom MaxEntry => new MaxEntryAtom();
        public static Atom Min => new MinAtom();
        public static Atom MinEntry => new MinEntryAtom();
        public static Atom Norm2 => new Norm2Atom();
        public static Atom OuterProduct => new OuterProductAtom();
        public static Atom Pow => new PowAtom();
        public static Atom QuadForm => new QuadFormAtom();
        public static Atom RelativeEntropy => new RelativeEntropyAtom();
        public static Atom RowSums => new RowSumsAtom();
        public static Atom Softplus => new SoftplusAtom();
        public static Atom Sqrt => new SqrtAtom();
        public static Atom Square => new SquareAtom();
        public static Atom Sum => new SumAtom();
        public static Atom SumAbs => new SumAbsAtom();
        public static Atom SumSquares => new SumSquaresAtom();
        public static Atom Trace => new TraceAtom();
        public static Atom XLogX => new XLogXAtom();
    }
}
