using System.Runtime.InteropServices;
using static Biconvex.Dsl.Benchmarks.BilinearProgram;

namespace Biconvex.Dsl.Benchmarks;

/// <summary>Ipopt through its C interface, with exact sparse derivatives, on one thread.</summary>
internal sealed unsafe partial class Ipopt : IDisposable
{
    private const string Library = "libipopt.so.1";

    private readonly BilinearProgram _program;
    private readonly Dictionary<(int Row, int Column), int> _jacobian = [], _hessian = [];

    /// <summary>For each term, where its partials go.</summary>
    private readonly (int First, int Second, int Both)[] _places;
    private readonly nint _problem;
    private GCHandle<Ipopt> _self;

    public Ipopt(BilinearProgram program)
    {
        if (!NativeLibrary.TryLoad(Library, out _))
            throw new BenchmarkException($"{Library} is missing; {Processes.InstallHint}.");
        SetBlasThreads(1);
        _program = program;
        _self = new(this);
        _places = Array.ConvertAll(
            program.Terms,
            term =>
                (
                    Place(_jacobian, term.Row, term.First),
                    Place(_jacobian, term.Row, term.Second),
                    Place(_hessian, term.Second, term.First)));
        _problem = CreateIpoptProblem(
            program.Upper.Count, new double[program.Upper.Count], [.. program.Upper],
            program.Rows.Count,
            [.. program.Rows.Select(row => Math.Max(row.Least, -1e20))],
            [.. program.Rows.Select(row => row.Most)],
            _jacobian.Count, _hessian.Count, 0, &Objective, &Rows, &Gradient, &Jacobian, &Hessian);
        AddIpoptIntOption(_problem, "print_level", 0);
        AddIpoptStrOption(_problem, "sb", "yes");

        // By default Ipopt relaxes bounds and then moves its answer back inside them, which leaves rows violated by
        // more than the race allows.
        AddIpoptNumOption(_problem, "bound_relax_factor", 1e-9);
        AddIpoptStrOption(_problem, "honor_original_bounds", "no");
    }

    /// <summary>Overwrites a start with where Ipopt ends.</summary>
    public void Solve(double[] x) =>
        IpoptSolve(_problem, x, null, null, null, null, null, GCHandle<Ipopt>.ToIntPtr(_self));

    public void Dispose()
    {
        FreeIpoptProblem(_problem);
        _self.Dispose();
    }

    private static int Place(Dictionary<(int, int), int> pattern, int row, int column) =>
        row == None || column == None ? None
            : pattern.TryAdd((row, column), pattern.Count) ? pattern.Count - 1
            : pattern[(row, column)];

    private static Ipopt From(nint handle) => GCHandle<Ipopt>.FromIntPtr(handle).Target;

    private static int Describe(Dictionary<(int Row, int Column), int> pattern, int* rows, int* columns)
    {
        foreach (var (entry, at) in pattern)
            (rows[at], columns[at]) = entry;
        return 1;
    }

    [UnmanagedCallersOnly]
    private static int Objective(int n, double* x, int isNew, double* value, nint self)
    {
        *value = From(self)._program.Evaluate(new(x, n), []);
        return 1;
    }

    [UnmanagedCallersOnly]
    private static int Rows(int n, double* x, int isNew, int m, double* values, nint self)
    {
        From(self)._program.Evaluate(new(x, n), new(values, m));
        return 1;
    }

    [UnmanagedCallersOnly]
    private static int Gradient(int n, double* x, int isNew, double* gradient, nint self)
    {
        new Span<double>(gradient, n).Clear();
        foreach (var (row, first, second, coefficient) in From(self)._program.Terms)
        {
            if (row != None)
                continue;
            gradient[first] += coefficient * (second == None ? 1 : x[second]);
            if (second != None)
                gradient[second] += coefficient * x[first];
        }
        return 1;
    }

    [UnmanagedCallersOnly]
    private static int Jacobian(
        int n, double* x, int isNew, int m, int count, int* rows, int* columns, double* values, nint self)
    {
        var ipopt = From(self);
        if (values is null)
            return Describe(ipopt._jacobian, rows, columns);
        new Span<double>(values, count).Clear();
        for (var t = 0; t < ipopt._places.Length; t++)
        {
            var (_, first, second, coefficient) = ipopt._program.Terms[t];
            var places = ipopt._places[t];
            if (places.First != None)
                values[places.First] += coefficient * (second == None ? 1 : x[second]);
            if (places.Second != None)
                values[places.Second] += coefficient * x[first];
        }
        return 1;
    }

    [UnmanagedCallersOnly]
    private static int Hessian(
        int n, double* x, int isNew, double weight, int m, double* multipliers, int areNew, int count, int* rows,
        int* columns, double* values, nint self)
    {
        var ipopt = From(self);
        if (values is null)
            return Describe(ipopt._hessian, rows, columns);
        new Span<double>(values, count).Clear();
        for (var t = 0; t < ipopt._places.Length; t++)
        {
            var (row, _, second, coefficient) = ipopt._program.Terms[t];
            if (second != None)
                values[ipopt._places[t].Both] += coefficient * (row == None ? weight : multipliers[row]);
        }
        return 1;
    }

    [LibraryImport(Library)]
    private static partial nint CreateIpoptProblem(
        int n, double[] lower, double[] upper, int m, double[] least, double[] most, int jacobianCount,
        int hessianCount, int firstIndex,
        delegate* unmanaged<int, double*, int, double*, nint, int> objective,
        delegate* unmanaged<int, double*, int, int, double*, nint, int> rows,
        delegate* unmanaged<int, double*, int, double*, nint, int> gradient,
        delegate* unmanaged<int, double*, int, int, int, int*, int*, double*, nint, int> jacobian,
        delegate* unmanaged<int, double*, int, double, int, double*, int, int, int*, int*, double*, nint, int> hessian);

    [LibraryImport(Library)]
    private static partial void IpoptSolve(
        nint problem, [In, Out] double[] x, double* rows, double* objective, double* ofRows, double* ofLower,
        double* ofUpper, nint self);

    [LibraryImport(Library)]
    private static partial void FreeIpoptProblem(nint problem);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial void AddIpoptIntOption(nint problem, string name, int value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial void AddIpoptNumOption(nint problem, string name, double value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial void AddIpoptStrOption(nint problem, string name, string value);

    [LibraryImport("libopenblas.so.0", EntryPoint = "openblas_set_num_threads")]
    private static partial void SetBlasThreads(int count);
}
