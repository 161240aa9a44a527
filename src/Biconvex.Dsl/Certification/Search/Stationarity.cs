using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Certification;

/// <summary>A limit on the magnitude of every multiplier outside the domain.</summary>
/// <param name="Size">The limit; or, if it is sought, one that is known to serve.</param>
/// <param name="IsSought">Whether the limit is an unknown, to be made as small as it can be.</param>
internal sealed record Cap(double Size, bool IsSought);

/// <summary>
/// The Lagrangian's stationarity at a point, in one block or in all, as a <see cref="ConicFit"/>. The unknowns are the multipliers of
/// the active rows, guards and bounds, and the weighted slopes of the kinks that the point sits on. The gradient of all the rest is
/// one pullback, and a variable that no unknown touches has no equation.
/// </summary>
internal sealed class Stationarity
{
    private readonly Inspection _inspection;
    private readonly Problem _problem;
    private readonly Extent _variables;
    private readonly ulong _blocks;
    private readonly Iterate _known;
    private readonly Face?[] _faces;

    /// <summary>For each variable and then each kink: the derivative of what is known, and its equation or −1.</summary>
    private readonly double[] _constants;
    private readonly int[] _equations;

    private readonly List<(UnknownGroup Group, int Index)> _rows = [], _guards = [], _kinks = [];
    private readonly Dictionary<int, double> _sums = [];
    private readonly PriorityQueue<int, int> _smoothKinks = new();

    /// <summary>Moves the inspection's check to the point.</summary>
    /// <param name="inspection">The point.</param>
    /// <param name="block">The block that moves; null for all.</param>
    /// <param name="known">The multipliers that are not sought, with the kinks' exact slopes.</param>
    /// <param name="sought">The rows whose multipliers are.</param>
    /// <param name="cap">A limit on those.</param>
    /// <param name="isWide">Whether to use each kink's wide <see cref="Face"/>.</param>
    public Stationarity(Inspection inspection, int? block, Iterate known, int[] sought, Cap? cap, bool isWide)
    {
        (_inspection, _problem, _known, IsWide) = (inspection, inspection.Problem, known.Clone(inspection.Problem), isWide);
        (_variables, _blocks, Fit) = (_problem.Block(block), Blocks.Of(block), new(inspection.Options.OptimalityTolerance));
        (_faces, _constants) = (new Face?[_problem.Kinks.Length], new double[_problem.VariableCount + _problem.Kinks.Length]);
        _equations = [.. Enumerable.Repeat(-1, _constants.Length)];

        inspection.Check.Visit(inspection.Point);
        var tolerances = FindFaces();
        DifferentiateKnown();
        AddRows(sought, cap);
        AddGuards();

        // Outer kinks go before inner ones, and those of a bare variable last, when it is known whether anything else touches it.
        foreach (var kink in Enumerable.Range(0, _faces.Length).Reverse().Where(kink => _faces[kink] is not null).OrderBy(IsOfBareVariable))
        {
            if (!TrySettle(kink))
                AddKink(kink, _faces[kink]!, tolerances[kink]);
        }
        AddBounds();
        if (!Fit.IsEmpty)
            Fit.Equilibrate();
    }

    public ConicFit Fit { get; }

    public bool IsWide { get; }

    private Evaluator Evaluator => _inspection.Check.Evaluator;

    /// <summary>Takes the kinks' weights from a candidate, so that their misses can be weighed as the check weighs them.</summary>
    public void WeighKinks(Iterate candidate)
    {
        candidate.Slopes.CopyTo(Evaluator.Slopes);
        Evaluator.Pullback(1, candidate.Multipliers, _blocks);
        foreach (var (group, kink) in _kinks)
            group.Weight = Evaluator.KinkWeight(kink);
    }

    public Iterate Solve(double thrift)
    {
        var unknowns = Fit.IsEmpty ? [] : Fit.Solve(thrift);
        var iterate = _known.Clone(_problem);
        foreach (var (group, row) in _rows)
        {
            // The two halves of an equality's multiplier may be equal but for rounding.
            var (plus, minus) = (unknowns[group.Unknowns.Start], group.Unknowns.Count > 1 ? unknowns[group.Unknowns.Start + 1] : 0);
            iterate.Multipliers[row] = Math.Abs(plus - minus) > 1e-9 * plus ? plus - minus : 0;
        }
        foreach (var (group, guard) in _guards)
            iterate.GuardMultipliers[guard] = unknowns[group.Unknowns.Start];
        foreach (var (group, kink) in _kinks)
        {
            var arguments = _problem.Kinks[kink].Arguments;
            group.Weight = _faces[kink]!.ReadSlopes(
                unknowns.AsSpan(group.Unknowns.Start, group.Unknowns.Count),
                Fit.Residual(group.WeightEquation),
                leeway: 0.9 * _inspection.Options.OptimalityTolerance,
                iterate.Slopes.AsSpan(arguments.Start, arguments.Count));
        }
        return iterate;
    }

    /// <summary>Returns the miss that the check allows each kink.</summary>
    private double[] FindFaces()
    {
        var tolerances = new double[_faces.Length];
        for (var k = 0; k < _faces.Length; k++)
        {
            var (kind, arguments, _, blocks) = _problem.Kinks[k];
            tolerances[k] = 2 * _problem.KinkArguments.Slice(arguments.Start, arguments.Count).ToArray().Max(_inspection.Nearness);
            if ((blocks & _blocks) != 0)
                _faces[k] = Face.Of(kind, Evaluator.KinkArguments.Slice(arguments.Start, arguments.Count), Evaluator.KinkValue(k), tolerances[k], IsWide);
        }
        return tolerances;
    }

    private void DifferentiateKnown()
    {
        _known.Slopes.CopyTo(Evaluator.Slopes);
        for (var k = 0; k < _faces.Length; k++)
        {
            if (_faces[k] is not null)
                Evaluator.Slopes.Slice(_problem.Kinks[k].Arguments.Start, _problem.Kinks[k].Arguments.Count).Clear();
        }
        Evaluator.Pullback(1, _known.Multipliers, _blocks);
        Evaluator.Gradient.CopyTo(_constants);
        for (var k = 0; k < _faces.Length; k++)
            _constants[_problem.VariableCount + k] = Evaluator.KinkWeight(k);
    }

    private void AddRows(int[] sought, Cap? cap)
    {
        List<int> caps = [];
        foreach (var index in sought)
        {
            var row = _problem.Rows[index];
            if (Column([(row.Slot, row.Sign)]) is not { Count: > 0 } column)
                continue;
            List<(int, double)> capped = [];
            if (cap is not null && !row.IsDomain)
            {
                caps.Add(Fit.AddEquation(cap.IsSought ? 0 : -cap.Size, weight: 1 / cap.Size));
                capped.Add((caps[^1], 1));
            }
            double[] signs = row.Kind == RowKind.Equality ? [1, -1] : [1];
            var columns = signs.Select(sign => column.Select(entry => (entry.Equation, sign * entry.Value)).Concat(capped));
            _rows.Add((AddScalars(columns, thrift: cap is { IsSought: true } ? 0 : 1), index));
        }

        foreach (var equation in caps)
            AddScalars([[(equation, 1)]], thrift: 0);
        if (cap is { IsSought: true } && caps.Count > 0)
            AddScalars([caps.Select(equation => (equation, -1.0))], thrift: 1);
    }

    private void AddGuards()
    {
        foreach (var (guard, slot) in _problem.Guards.Index())
        {
            if (Evaluator.Guard(guard) <= _inspection.Nearness(slot) && Column([(slot, -1)]) is { Count: > 0 } column)
                _guards.Add((AddScalars([column], thrift: 1e-3), guard));
        }
    }

    private bool IsOfBareVariable(int kink) =>
        _problem.Kinks[kink] is { Kind: KinkKind.Abs or KinkKind.Pos, Arguments.Start: var argument } && _problem.KinkArguments[argument] < _problem.VariableCount;

    /// <summary>An entry of an ℓ₁ term at zero, of known weight, whose variable no unknown touches, has its best slope in closed form.</summary>
    private bool TrySettle(int kink)
    {
        var (argument, input) = (_problem.Kinks[kink].Arguments.Start, _problem.VariableCount + kink);
        var (variable, weight) = (_problem.KinkArguments[argument], _constants[input]);
        if (!IsOfBareVariable(kink) || _inspection.Point[variable] != 0 || _equations[variable] >= 0 || _equations[input] >= 0 || !(weight > 0))
            return false;
        var slope = _known.Slopes[argument] = Math.Clamp(-_constants[variable] / weight, _problem.Kinks[kink].Kind == KinkKind.Abs ? -1 : 0, 1);
        _constants[variable] += weight * slope;
        return true;
    }

    /// <summary>Outer kinks have been added, so a kink that has no equation yet and no known weight has no weight at all.</summary>
    private void AddKink(int kink, Face face, double tolerance)
    {
        var input = _problem.VariableCount + kink;
        if (_equations[input] < 0 && _constants[input] == 0)
            return;
        var first = _problem.Kinks[kink].Arguments.Start;
        var weight = EquationOf(input);
        var columns = Array.ConvertAll(face.Directions, direction => Column(direction.Slopes.Select(slope => (_problem.KinkArguments[first + slope.Argument], slope.Value))));

        var missCount = face.Directions.SelectMany(direction => direction.Misses, (_, miss) => miss.Index + 1).DefaultIfEmpty().Max();
        var firstMiss = Enumerable.Range(0, missCount).Select(_ => Fit.AddEquation(0)).ToList().FirstOrDefault();
        foreach (var (column, direction) in columns.Zip(face.Directions))
        {
            if (direction.Weight != 0)
                column.Add((weight, -direction.Weight));
            column.AddRange(direction.Misses.Select(miss => (firstMiss + miss.Index, miss.Value)));
        }
        _kinks.Add((Fit.AddGroup(columns, (unknowns, entries) => new(unknowns, entries)
        {
            Cone = face.Cone,
            WeightEquation = weight,
            MissEquations = new(firstMiss, missCount),
            MissUnit = tolerance / _inspection.Options.OptimalityTolerance + (face.Cone is SecondOrderCone ? Evaluator.KinkValue(kink) : 0),
        }), kink));
    }

    private void AddBounds()
    {
        for (var j = _variables.Start; j < _variables.End; j++)
        {
            if (_equations[j] >= 0 && IsAtBound(j, _problem.Lower))
                AddScalars([[(_equations[j], -1)]], thrift: 0);
            if (_equations[j] >= 0 && IsAtBound(j, _problem.Upper))
                AddScalars([[(_equations[j], 1)]], thrift: 0);
        }
    }

    private bool IsAtBound(int variable, double[] bounds) => Math.Abs(_inspection.Point[variable] - bounds[variable]) <= _inspection.Nearness(variable);

    private UnknownGroup AddScalars(IEnumerable<IEnumerable<(int, double)>> columns, double thrift) =>
        Fit.AddGroup(columns, (unknowns, entries) => new(unknowns, entries) { Thrift = thrift });

    /// <summary>
    /// The gradient of a weighted sum of slots, by equation. It passes through each kink that has one subgradient, outer ones first,
    /// and stops at the others. An infinite slope is left to the check, which knows the edges of the atoms' domains.
    /// </summary>
    private List<(int Equation, double Value)> Column(IEnumerable<(int Slot, double Weight)> sum)
    {
        _sums.Clear();
        foreach (var (slot, weight) in sum)
            Spread(slot, weight);
        while (_smoothKinks.TryDequeue(out var kink, out _))
        {
            _sums.Remove(_problem.VariableCount + kink, out var weight);
            for (var i = _problem.Kinks[kink].Arguments.Start; i < _problem.Kinks[kink].Arguments.End; i++)
                Spread(_problem.KinkArguments[i], weight * _known.Slopes[i]);
        }
        List<(int, double)> column = [];
        foreach (var (input, value) in _sums)
        {
            if (value != 0 && double.IsFinite(value) && double.IsFinite(_constants[input]))
                column.Add((EquationOf(input), value));
        }

        // Clearing takes as long as the largest column did, however few entries are left.
        if (_sums.Count > 64)
        {
            _sums.Clear();
            _sums.TrimExcess();
        }
        return column;
    }

    private void Spread(int slot, double multiple)
    {
        var gradient = _inspection.Gradients.Of(slot);
        for (var k = 0; k < gradient.Inputs.Length; k++)
            Accumulate(gradient.Inputs[k], multiple * gradient.Derivatives[k]);
    }

    private void Accumulate(int input, double value)
    {
        var kink = input - _problem.VariableCount;
        var moves = kink < 0 ? input >= _variables.Start && input < _variables.End : (_problem.Kinks[kink].Blocks & _blocks) != 0;
        if (value == 0 || !moves)
            return;
        if (!_sums.TryAdd(input, value))
            _sums[input] += value;
        else if (kink >= 0 && _faces[kink] is null)
            _smoothKinks.Enqueue(kink, -kink);
    }

    private int EquationOf(int input)
    {
        if (_equations[input] < 0)
            _equations[input] = input < _problem.VariableCount ? Fit.AddGradientEquation(_constants[input], input) : Fit.AddEquation(_constants[input]);
        return _equations[input];
    }
}
