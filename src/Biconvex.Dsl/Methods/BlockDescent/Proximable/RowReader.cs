using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Turns the rows that can be projected onto into bounds and groups, given an evaluation at the origin with every atom
/// worth 0.
/// </summary>
internal sealed class RowReader(Evaluator origin, ProximableStructure structure)
{
    private readonly Problem _problem = origin.Problem;
    private readonly List<(ProximableGroup Group, int[] AtomCalls)> _candidates = [];
    private readonly List<RowBound> _bounds = [];
    private RowTape? _tape;

    private RowTape Tape => _tape ??= new(origin);

    /// <summary>Reads every row. Those on one variable go first, as a group needs to know its bounds.</summary>
    public void Read(GroupRegister groups)
    {
        for (var row = 0; row < _problem.Rows.Length; row++)
        {
            if (_problem.Rows[row] is { IsDomain: false, Kind: not RowKind.Vacuous } && !TryRead(row))
                structure.PenalisedRows.Add(row);
        }
        foreach (var (group, calls) in _candidates)
        {
            if (!groups.TryAdd(group))
            {
                structure.PenalisedRows.Add(group.Row);
                structure.OverlappingSums.Add(group);
                continue;
            }
            foreach (var call in calls)
                Enforce(call, isShrunk: group.Kind == GroupKind.AbsBall);
        }
    }

    private bool TryRead(int index)
    {
        var row = _problem.Rows[index];
        var constant = origin.Row(index);
        var isEquality = row.Kind == RowKind.Equality;
        var form = row.Slot < _problem.VariableCount ? [new(row.Slot, row.Sign, 0)] : Tape.Expand(row.Slot, row.Sign);
        if (form.IsEmpty || !double.IsFinite(constant))
            return false;
        if (form[0].Slot >= _problem.VariableCount)
            return !isEquality
                && (form.Length == 1 ? TryReadAtom(index, form[0], constant) : TryReadAbsBall(index, form, constant));
        if (form[^1].Slot >= _problem.VariableCount)
            return false;
        if (form is [{ Quadratic: 0 } only])
        {
            _bounds.Clear();
            _bounds.Add(new(only.Slot, 0 - constant / only.Linear, index, only.Linear));
            return TryNarrow(isEquality);
        }
        return TryReadSumOrBall(index, form, constant, isEquality);
    }

    private bool TryReadSumOrBall(int row, ReadOnlySpan<Monomials> form, double constant, bool isEquality)
    {
        var isBall = form[0].Quadratic != 0;
        var indices = new int[form.Length];
        var coefficients = new double[form.Length];
        var centres = default(double[]);
        var limit = -constant;
        for (var k = 0; k < form.Length; k++)
        {
            var (slot, linear, quadratic) = form[k];
            if (isBall ? quadratic <= 0 || isEquality : quadratic != 0)
                return false;
            indices[k] = slot;
            coefficients[k] = isBall ? quadratic : linear;
            if (isBall && linear != 0)
            {
                (centres ??= new double[form.Length])[k] = -linear / (2 * quadratic);
                limit += quadratic * centres[k] * centres[k];
            }
        }
        var kind = isBall ? GroupKind.Ball : isEquality ? GroupKind.Sum : GroupKind.CappedSum;
        _candidates.Add((new(kind, indices, coefficients, limit) { Centres = centres, Row = row }, []));
        return true;
    }

    /// <summary>Reads a row that rises with one atom, and so puts a limit on it.</summary>
    private bool TryReadAtom(int row, Monomials form, double constant)
    {
        var index = CallAt(form.Slot);
        var (_, linear, quadratic) = form;
        var call = _problem.AtomCalls[index];
        if (linear < 0 || quadratic < 0 || (quadratic > 0 && call.Atom is MaxAtom))
            return false;
        var rise = quadratic == 0 ? linear : Math.Sqrt(linear * linear - 4 * quadratic * constant);
        var limit = -2 * constant / (linear + rise);
        if (!double.IsFinite(limit) || (limit <= 0 && call.Atom is not MaxAtom))
            return false;
        return call.Atom switch
        {
            Norm2Atom => TryReadNormBall(row, index, limit, rise),
            AbsAtom or PosAtom or MaxAtom or MaxAbsAtom => TryReadBox(row, index, limit, rise),
            _ => false,
        };
    }

    private bool TryReadNormBall(int row, int call, double radius, double rise)
    {
        var slots =
            _problem.AtomArguments[_problem.AtomCalls[call].Arguments.Start.._problem.AtomCalls[call].Arguments.End];
        var indices = new int[slots.Length];
        var members = new (double Coefficient, double Centre)[slots.Length];
        for (var k = 0; k < slots.Length; k++)
        {
            if (!Tape.IsAffineInOne(slots[k], out indices[k], out var coefficient))
                return false;
            members[k] = (coefficient * coefficient, 0 - origin.Workspace.Values[slots[k]] / coefficient);
        }
        Array.Sort(indices, members);
        var ball = new ProximableGroup(
            GroupKind.Ball, indices, Array.ConvertAll(members, member => member.Coefficient), radius * radius)
        {
            Centres = Array.Exists(members, member => member.Centre != 0)
                ? Array.ConvertAll(members, member => member.Centre)
                : null,
            Row = row,
            RowScale = 2 * radius / rise,
            AtomCall = call,
        };
        _candidates.Add((ball, [call]));
        return true;
    }

    private bool TryReadBox(int row, int index, double limit, double rise)
    {
        var call = _problem.AtomCalls[index];
        _bounds.Clear();
        for (var argument = call.Arguments.Start; argument < call.Arguments.End; argument++)
        {
            var slot = _problem.AtomArguments[argument];
            if (!Tape.IsAffineInOne(slot, out var variable, out var coefficient))
                return false;
            var offset = origin.Workspace.Values[slot];
            _bounds.Add(new(variable, (limit - offset) / coefficient, row, rise * coefficient, argument));
            if (call.Atom is AbsAtom or MaxAbsAtom)
                _bounds.Add(new(variable, (-limit - offset) / coefficient, row, -rise * coefficient, argument, -1));
        }
        if (!TryNarrow(isEquality: false))
            return false;
        Enforce(index, isShrunk: false);
        return true;
    }

    private bool TryReadAbsBall(int row, ReadOnlySpan<Monomials> form, double constant)
    {
        var indices = new int[form.Length];
        var coefficients = new double[form.Length];
        var calls = new int[form.Length];
        for (var k = 0; k < form.Length; k++)
        {
            var call = _problem.AtomCalls[calls[k] = CallAt(form[k].Slot)];
            var slot = _problem.AtomArguments[call.Arguments.Start];
            if (call.Atom is not AbsAtom
                || form[k] is not { Linear: > 0, Quadratic: 0 }
                || origin.Workspace.Values[slot] != 0
                || !Tape.IsAffineInOne(slot, out indices[k], out var coefficient))
            {
                return false;
            }
            coefficients[k] = form[k].Linear * Math.Abs(coefficient);
        }
        Array.Sort(indices, coefficients);
        _candidates.Add((new(GroupKind.AbsBall, indices, coefficients, -constant) { Row = row }, calls));
        return true;
    }

    /// <summary>Narrows the bounds by those of one row, unless that would leave a variable no value.</summary>
    private bool TryNarrow(bool isEquality)
    {
        if (structure.Lower == _problem.Lower)
        {
            structure.Lower = [.. _problem.Lower];
            structure.Upper = [.. _problem.Upper];
        }
        var lower = structure.Lower;
        var upper = structure.Upper;
        foreach (var (j, value, _, coefficient, _, _) in _bounds)
        {
            if (((isEquality || coefficient > 0) && value < lower[j])
                || ((isEquality || coefficient < 0) && value > upper[j]))
                return false;
        }
        foreach (var bound in _bounds)
        {
            var j = bound.Variable;
            if (isEquality || bound.Derivative > 0)
                upper[j] = Math.Clamp(bound.Value, lower[j], upper[j]);
            if (isEquality || bound.Derivative < 0)
                lower[j] = Math.Clamp(bound.Value, lower[j], upper[j]);
            structure.RowBounds.Add(bound);
        }
        return true;
    }

    private void Enforce(int call, bool isShrunk)
    {
        structure.AtomRoles[call] = AtomRole.Unused;
        var argument = _problem.AtomCalls[call].Arguments.Start;
        if (isShrunk && Tape.IsAffineInOne(_problem.AtomArguments[argument], out var variable, out var coefficient))
            structure.ArgumentVariables[argument] = Math.Sign(coefficient) * (variable + 1);
    }

    private int CallAt(int slot) => _problem.AtomCalls.BinarySearch(new ResultOrder(slot));

    private readonly struct ResultOrder(int slot) : IComparable<AtomCall>
    {
        public int CompareTo(AtomCall other) => slot.CompareTo(other.Result);
    }
}
