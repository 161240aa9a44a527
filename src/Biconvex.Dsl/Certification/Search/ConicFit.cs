using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Certification;

/// <summary>Unknowns that lie in one cone and share one scale.</summary>
internal sealed class UnknownGroup(Extent unknowns, Extent entries)
{
    public Extent Unknowns => unknowns;

    public Extent Entries => entries;

    /// <summary>Null if each unknown is merely not negative.</summary>
    public Cone? Cone { get; init; }

    /// <summary>How much it matters that the unknowns be small, against other groups.</summary>
    public double Thrift { get; init; }

    /// <summary>For a kink, the equation that holds the unknowns to its weight.</summary>
    public int WeightEquation { get; init; } = -1;

    /// <summary>For a kink, the equations that measure its miss.</summary>
    public Extent MissEquations { get; init; }

    /// <summary>The miss that the check allows, in units of the optimality tolerance.</summary>
    public double MissUnit { get; init; }

    /// <summary>For a kink, its weight as far as that is known.</summary>
    public double Weight { get; set; }
}

/// <summary>
/// Equations constant + Σ coefficient × unknown = 0 over cones, fitted by least squares. Each equation is weighted so that
/// a residual of the optimality tolerance is just tolerable, and each unknown is scaled to have an effect of order 1.
/// </summary>
internal sealed class ConicFit(double tolerance)
{
    /// <summary>How far one call of <see cref="Reweigh"/> may raise a weight: terms that vanished in one fit may not in the next.</summary>
    private const double MostGrowth = 1e5;

    private readonly List<Equation> _equations = [];
    private readonly List<Coefficient> _entries = [];
    private readonly List<UnknownGroup> _groups = [];
    private int _unknownCount;

    public bool IsEmpty => _groups.Count == 0;

    /// <summary>The entry of the Lagrangian's gradient in a variable.</summary>
    public int AddGradientEquation(double constant, int variable) => Add(new(constant, variable) { Weight = 1 });

    /// <summary>An equation of a given weight; or, with none, one that a kink's group will claim and weigh.</summary>
    public int AddEquation(double constant, double? weight = null) => Add(new(constant, Variable: -1) { Weight = weight ?? 0, IsFixed = weight is not null });

    /// <summary>Adds one unknown for each column. A kink's group comes after those whose columns hold its weight equation.</summary>
    public UnknownGroup AddGroup(IEnumerable<IEnumerable<(int Equation, double Value)>> columns, Func<Extent, Extent, UnknownGroup> describe)
    {
        var (firstUnknown, firstEntry) = (_unknownCount, _entries.Count);
        foreach (var column in columns)
        {
            foreach (var (equation, value) in column)
                _entries.Add(new(equation, _unknownCount, value));
            _unknownCount++;
        }
        _groups.Add(describe(new(firstUnknown, _unknownCount - firstUnknown), new(firstEntry, _entries.Count - firstEntry)));
        return _groups[^1];
    }

    /// <summary>Chooses weights from the coefficients alone, by Ruiz's equilibration, for when no multipliers are known yet.</summary>
    public void Equilibrate()
    {
        for (var round = 0; round < 8; round++)
        {
            var scales = Normalize();
            var largest = _equations.ConvertAll(equation => Math.Abs(equation.Weight * equation.Constant));

            // A group with one entry, such as a bound's, suits any weight.
            foreach (var group in _groups.Where(group => group.Entries.Count > 1))
            {
                for (var k = group.Entries.Start; k < group.Entries.End; k++)
                {
                    var (equation, unknown, value) = _entries[k];
                    largest[equation] = Math.Max(largest[equation], Math.Abs(_equations[equation].Weight * value * scales[unknown]));
                }
            }
            foreach (var (index, equation) in _equations.Index())
                equation.Weight /= equation.Variable >= 0 && largest[index] > 0 ? Math.Sqrt(largest[index]) : 1;
        }
        Normalize();
    }

    /// <summary>Takes the weights from what the check allowed, stressing the equations that the last fit only just missed.</summary>
    public void Reweigh(Func<int, double> allowanceOf)
    {
        foreach (var equation in _equations.Where(equation => equation.Variable >= 0))
        {
            var allowance = allowanceOf(equation.Variable);
            if (Math.Abs(equation.Residual) / allowance is > 0.7 and < 10 and var error)
                equation.Stress *= Math.Min(error / 0.7, 2);
            if (double.IsFinite(allowance))
                equation.Weight = Math.Min(equation.Stress * tolerance / allowance, MostGrowth * equation.Weight);
        }
    }

    /// <summary>A lower bound, by duality from the last fit, on the worst residual of any fit, in multiples of what the check allows.</summary>
    public double LeastError(Func<int, double> allowanceOf)
    {
        var (squares, allowed) = (0.0, double.Epsilon);
        foreach (var equation in _equations)
        {
            var residual = Math.Abs(equation.Weight * equation.Residual);
            squares += residual * residual;
            allowed += residual * Math.Max(tolerance, equation.Variable >= 0 ? equation.Weight * allowanceOf(equation.Variable) : 0);
        }
        return squares / allowed;
    }

    /// <summary>Returns the unknowns. <paramref name="thrift"/> is the price of their size, beside half the sum of the squared residuals.</summary>
    public double[] Solve(double thrift)
    {
        var (scales, costs, total) = (Scale(), new double[_unknownCount], _groups.Sum(group => group.Thrift));
        foreach (var group in _groups.Where(group => group.Thrift > 0))
            costs.AsSpan(group.Unknowns.Start, group.Unknowns.Count).Fill(thrift * group.Thrift / total);
        Coefficient[] matrix = [.. _entries.Select(entry => entry with { Value = _equations[entry.Equation].Weight * entry.Value * scales[entry.Unknown] })];
        var unknowns = new InteriorPoint(Cones(), matrix, [.. _equations.Select(equation => -equation.Weight * equation.Constant)], costs).Solve(gap: 1e-9 * thrift);

        // An interior point never reaches 0, and a row that does not bind should have no price at all.
        foreach (var group in _groups)
        {
            for (var k = group.Unknowns.Start; k < group.Unknowns.End; k++)
                unknowns[k] = group.Cone is null && unknowns[k] < tolerance / 100 ? 0 : unknowns[k] * scales[k];
        }
        _equations.ForEach(equation => equation.Residual = equation.Constant);
        foreach (var (equation, unknown, value) in _entries)
            _equations[equation].Residual += value * unknowns[unknown];
        return unknowns;
    }

    public double Residual(int equation) => _equations[equation].Residual;

    private int Add(Equation equation)
    {
        _equations.Add(equation);
        return _equations.Count - 1;
    }

    private List<Cone> Cones()
    {
        List<Cone> cones = [];
        var placed = 0;
        foreach (var group in _groups.Where(group => group.Cone is not null))
        {
            cones.AddRange([new Orthant(group.Unknowns.Start - placed), group.Cone!]);
            placed = group.Unknowns.End;
        }
        return [.. cones, new Orthant(_unknownCount - placed)];
    }

    /// <summary>Makes the largest weighted constant 1. Returns the unknowns' scales.</summary>
    private double[] Normalize()
    {
        Scale();
        var largest = _equations.Max(equation => equation.IsFixed ? 0 : Math.Abs(equation.Weight * equation.Constant));
        _equations.ForEach(equation => equation.Weight /= equation.Variable >= 0 && largest > 0 ? largest : 1);
        return Scale();
    }

    /// <summary>Weighs each kink's equations by the effect of its slopes, inner kinks first. Returns the unknowns' scales.</summary>
    private double[] Scale()
    {
        var scales = new double[_unknownCount];
        foreach (var group in Enumerable.Reverse(_groups))
        {
            var (effect, misses) = (0.0, group.MissEquations);
            for (var k = group.Entries.Start; k < group.Entries.End; k++)
            {
                var (equation, _, value) = _entries[k];
                if (equation != group.WeightEquation && (equation < misses.Start || equation >= misses.End))
                    effect = Math.Max(effect, Math.Abs(_equations[equation].Weight * value));
            }
            scales.AsSpan(group.Unknowns.Start, group.Unknowns.Count).Fill(effect > 0 ? 1 / effect : 1);
            if (group.WeightEquation >= 0)
                _equations[group.WeightEquation].Weight = Math.Min(4 * effect, group.Weight > 0 ? 1.5 / group.Weight : double.PositiveInfinity);
            for (var equation = misses.Start; equation < misses.End; equation++)
                _equations[equation].Weight = effect / (group.MissUnit * Math.Max(group.Weight * effect, 1e-3));
        }
        return scales;
    }

    private sealed record Equation(double Constant, int Variable)
    {
        public double Weight { get; set; }

        public bool IsFixed { get; init; }

        public double Stress { get; set; } = 1;

        /// <summary>Of the last fit, unweighted.</summary>
        public double Residual { get; set; }
    }
}
