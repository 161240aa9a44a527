using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Solves each row of a factor exactly over its own simplex, by the primal active-set method (Nocedal and Wright,
/// section 16.5). A row starts on the face of its last visit, so it mostly takes one or two small solves.
/// </summary>
internal sealed unsafe class SimplexRows(ProximableStructure structure, FactorGroups groups) : IGramMethod
{
    /// <summary>
    /// A step adds this share of the largest curvature to each, which keeps a singular face solvable.
    /// </summary>
    private const double Damping = 1e-9;

    /// <summary>A multiplier of the wrong sign counts from this share of the gradient's terms.</summary>
    private const double Rounding = 1e-13;

    /// <summary>Changes of the face for each component, which only cycling would reach.</summary>
    private const int ChangesPerComponent = 3;

    private readonly GroupProx _prox = new(structure);

    /// <summary>Whether every row, and nothing else, has a fixed or capped sum with positive weights.</summary>
    public static bool Fits(ProximableStructure structure, FactorGroups groups) =>
        groups.All.Length == groups.Factor.Rows
        && Array.TrueForAll(groups.All, group => group.Kind is GroupKind.Sum or GroupKind.CappedSum
            && group.Indices.Length == groups.Factor.Columns
            && group.Coefficients.Min() > 0
            && Array.TrueForAll(group.Indices, slot =>
                groups.Place(slot).Row == groups.Place(group.Indices[0]).Row
                && (structure.L1Weights?[slot] ?? 0) == 0));

    public void Improve(in StridedMatrix x, in StridedMatrix gram, in StridedMatrix cross, int passes, int threads)
    {
        var parts = WorkerPool.Parts(64L * x.Count * x.Columns, x.Rows);
        WorkerPool.Run(new Rows(structure, groups, x.Items, gram, cross, parts), parts, threads);

        // Damped steps keep a sum only to a few digits fewer than they could.
        foreach (var group in groups.All)
            _prox.Project(group, x.Items);
    }

    private readonly struct Rows(
        ProximableStructure structure,
        FactorGroups groups,
        double[] point,
        StridedMatrix gram,
        StridedMatrix cross,
        int parts)
        : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var (start, count) = WorkerPool.Share(part, parts, groups.All.Length);
            var members = new Member[gram.Rows];
            var free = new int[gram.Rows];
            var memory = Scratchpad<Rows>.Numbers(gram.Rows * (gram.Rows + 2));
            foreach (var group in groups.All.AsSpan(start, count))
            {
                var row = groups.Place(group.Indices[0]).Row;
                for (var m = 0; m < members.Length; m++)
                {
                    var slot = group.Indices[m];
                    var k = groups.Place(slot).Component;
                    var rule = Coordinate.Of(structure, slot);
                    members[k] = new(rule, group.Coefficients[m], cross[row, k] - rule.Linear / 2)
                    {
                        X = point[slot],
                        IsFree = point[slot] > rule.Lower && point[slot] < rule.Upper,
                    };
                }
                new Row(members, free, gram, group, memory).Solve();
                for (var k = 0; k < members.Length; k++)
                    point[groups.Factor[row, k]] = members[k].X;
            }
        }
    }

    /// <param name="Rule">Its ridge and its bounds.</param>
    /// <param name="Weight">Its coefficient in the sum.</param>
    /// <param name="Pull">Minus half the gradient at 0.</param>
    private record struct Member(Coordinate Rule, double Weight, double Pull)
    {
        public double X, HalfGradient;
        public bool IsFree;
    }

    private ref struct Row(
        Span<Member> members, Span<int> free, StridedMatrix gram, ProximableGroup group, double* memory)
    {
        private readonly Span<Member> _members = members;
        private readonly Span<int> _free = free;
        private bool _isTight = group.Kind == GroupKind.Sum;
        private double _price, _size, _room;

        [MethodImpl(Simd.Hot)]
        public void Solve()
        {
            Differentiate();
            _isTight |= _room <= Rounding * Math.Abs(group.Limit);
            for (var change = 0; change <= ChangesPerComponent * _members.Length; change++)
            {
                var isWhole = Step();
                Differentiate();
                if (isWhole && !TryRelease())
                    return;
            }
        }

        [MethodImpl(Simd.Hot)]
        private void Differentiate()
        {
            foreach (ref var member in _members)
                member.HalfGradient = member.Rule.Ridge * member.X;

            // Most of a row is 0.
            var room = group.Limit;
            for (var l = 0; l < _members.Length; l++)
            {
                var x = _members[l].X;
                room -= _members[l].Weight * x;
                var column = gram.Items.AsSpan(gram.Offset + l * gram.ColumnStride);
                for (var k = 0; x != 0 && k < _members.Length; k++)
                    _members[k].HalfGradient += column[k * gram.RowStride] * x;
            }
            var size = 0.0;
            foreach (ref var member in _members)
            {
                size = double.MaxNative(size, Math.Abs(member.HalfGradient) + Math.Abs(member.Pull));
                member.HalfGradient -= member.Pull;
            }
            _size = size;
            _room = room;
        }

        /// <summary>Moves towards the minimum of the face. Returns whether nothing stood in the way.</summary>
        [MethodImpl(Simd.Hot)]
        private bool Step()
        {
            var free = ListFree();
            var step = Direction(free);
            var length = 1.0;
            var rise = 0.0;
            var blocking = -1;
            for (var p = 0; p < free.Length; p++)
            {
                ref var member = ref _members[free[p]];
                var reach = ((step[p] < 0 ? member.Rule.Lower : member.Rule.Upper) - member.X) / step[p];
                rise += member.Weight * step[p];

                // A lone free variable of a tight sum only makes up for rounding.
                if (step[p] != 0 && reach < length && (free.Length > 1 || !_isTight))
                {
                    length = reach;
                    blocking = p;
                }
            }
            var fillsSum = !_isTight && rise * length > _room;
            length = fillsSum ? Math.Max(_room, 0) / rise : length;
            for (var p = 0; p < free.Length; p++)
            {
                ref var member = ref _members[free[p]];
                var isBlocked = p == blocking && !fillsSum;
                member.X = isBlocked
                    ? step[p] < 0 ? member.Rule.Lower : member.Rule.Upper
                    : Math.Clamp(member.X + length * step[p], member.Rule.Lower, member.Rule.Upper);
                member.IsFree = !isBlocked;
            }
            _isTight |= fillsSum;
            return blocking < 0 && !fillsSum;
        }

        /// <summary>A tight sum needs one free variable to set its price.</summary>
        private readonly Span<int> ListFree()
        {
            var count = 0;
            for (var k = 0; k < _members.Length; k++)
            {
                if (_members[k].IsFree)
                    _free[count++] = k;
            }
            if (count == 0 && _isTight)
                _free[count++] = 0;
            return _free[..count];
        }

        [MethodImpl(Simd.Hot)]
        private double* Direction(Span<int> free)
        {
            var count = free.Length;
            var step = memory + count * count;
            var normal = step + count;
            var largest = Tolerance.Tiny;
            for (var k = 0; k < _members.Length; k++)
                largest = Math.Max(largest, gram[k, k]);
            for (var p = 0; p < count; p++)
            {
                for (var q = p; q < count; q++)
                    memory[p * count + q] = gram[free[q], free[p]];
                memory[p * count + p] += _members[free[p]].Rule.Ridge + Damping * largest;
                step[p] = -_members[free[p]].HalfGradient;
                normal[p] = _members[free[p]].Weight;
            }
            var cholesky = new SmallCholesky(memory, count, count);
            cholesky.Factor();
            cholesky.Solve(step);
            _price = 0;
            if (!_isTight)
                return step;
            cholesky.Solve(normal);
            var excess = -_room;
            var give = 0.0;
            for (var p = 0; p < count; p++)
            {
                excess += _members[free[p]].Weight * step[p];
                give += _members[free[p]].Weight * normal[p];
            }
            _price = excess / give;
            for (var p = 0; p < count; p++)
                step[p] -= _price * normal[p];
            return step;
        }

        /// <summary>Lets go of the bound, or the cap, that costs most. Returns false at the minimum.</summary>
        [MethodImpl(Simd.Hot)]
        private bool TryRelease()
        {
            var most = Rounding * _size;
            var released = -1;
            for (var k = 0; k < _members.Length; k++)
            {
                ref var member = ref _members[k];
                var slope = member.HalfGradient + _price * member.Weight;
                var gain = member.X == member.Rule.Lower ? -slope : slope;
                if (!member.IsFree && member.Rule.Lower < member.Rule.Upper && gain > most)
                {
                    most = gain;
                    released = k;
                }
            }
            if (released >= 0)
                _members[released].IsFree = true;
            else if (group.Kind == GroupKind.CappedSum && _price < 0)
                _isTight = false;
            return released >= 0 || (group.Kind == GroupKind.CappedSum && _price < 0);
        }
    }
}
