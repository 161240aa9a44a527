using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;
using static Biconvex.Dsl.Tests.Optimality.Search.SmallProgram;

namespace Biconvex.Dsl.Tests.Optimality.Search;

/// <summary>The search on a sum of two programs, each on its own thread.</summary>
public class TwoPartTests
{
    /// <summary>Each part gains its room, which alone is within the allowance.</summary>
    [Fact]
    public void TheGapsOfThePartsAddUp()
    {
        static SmallProgram Slope(double room) => new SmallProgram(Diagonal(0), [1]).Bound(0, room);
        AssertGain(1.25, Slope(0.75), Slope(0.5), shared: 0);
    }

    /// <summary>Each column gains g² / 2h, and four steps find all four.</summary>
    [Fact]
    public void TheStepsOfThePartsAreConjugateInTheSum() =>
        AssertGain(1 + 2 + 3 + 4, new(Diagonal(2, 4), [2, 4]), new(Diagonal(6, 8), [6, 8]), shared: 0, steps: 4);

    /// <summary>The sum is −12x + 2x² − 2y + ½ y².</summary>
    [Fact]
    public void ASharedColumnHasTheCurvatureOfBothParts() =>
        AssertGain(18 + 2, Round([-12]), new(Diagonal(3, 1), [0, -2]), shared: 1);

    /// <summary>The owner gains 50 by leaving x ≥ 0, a row that only the other part knows.</summary>
    [Fact]
    public void ARowOfTheOtherPartHidesNoGain()
    {
        var other = new SmallProgram(Diagonal(0), [0]).Row(Inequality(0, candidate: 1), -1);
        AssertGain(50, Round([-10]), other, shared: 1);
    }

    /// <summary>As above, but the steps run out in a valley of the owner's.</summary>
    [Fact]
    public void NorDoesItWhenTheStepsRunOut()
    {
        var owner = new SmallProgram(Diagonal(1, 1, 2, 3, 4), [-10, 0.01, 0.01, 0.01, 0.01]);
        var other = new SmallProgram(Diagonal(0), [0]).Row(Inequality(0, candidate: 1), -1);
        AssertGain(50, owner, other, shared: 1, steps: 3, error: 1e-3);
    }

    [Fact]
    public void ALaterStepWaitsNoMoreOftenThanTheSecond()
    {
        var waits = InStep(shared: 0, part =>
        {
            var step = new SmallProgram(Diagonal(1, 2, 3, 4, 5), [1, 1, 1, 1, 1]).Start(peers: part);
            return Enumerable.Range(0, 5).Select(_ =>
            {
                part.Waits = 0;
                step.TryAdvance();
                return part.Waits;
            }).ToArray();
        })[0];
        Assert.Equal(waits[1], waits[4]);
    }

    private static void AssertGain(
        double gain, SmallProgram owner, SmallProgram other, int shared, int steps = 20, double error = 1e-6)
    {
        var estimates = InStep(shared, part =>
        {
            var own = part.IsOwner ? owner : other;
            part.Collect(own.Program.Gradient);
            own.Program.Terms.AsSpan(0, part.BorrowedColumns).Clear();
            return own.Run(factor: null, part, steps).Estimate;
        });
        Assert.Equal(estimates[0], estimates[1]);
        Assert.True(estimates[0].IsSettled);
        Assert.Equal(gain, estimates[0].Gain, error);
    }

    private static T[] InStep<T>(int shared, Func<Part, T> work)
    {
        using var barrier = new Barrier(2);
        var posts = new double[2][];
        T Run(int rank)
        {
            try
            {
                return work(new(rank, shared, barrier, posts));
            }
            finally
            {
                barrier.RemoveParticipant();
            }
        }

        var other = Task.Factory.StartNew(
            () => Run(1), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        return [Run(0), other.Result];
    }

    /// <summary>The first columns are shared. The preconditioner is the identity.</summary>
    private sealed class Part(int rank, int shared, Barrier barrier, double[][] posts) : Peers, IPreconditioner
    {
        private const double RowSoftness = 1e-6;

        private WorkingSet? _set;

        public int Waits { get; set; }

        public bool IsOwner => rank == 0;

        public override int Count => 2;

        public override int BorrowedColumns => IsOwner ? 0 : shared;

        public override void Reduce(Span<double> sums, Span<double> maxima = default)
        {
            var others = Exchange([.. sums, .. maxima]);
            for (var k = 0; k < sums.Length; k++)
                sums[k] += others[k];
            for (var k = 0; k < maxima.Length; k++)
                maxima[k] = Math.Max(maxima[k], others[sums.Length + k]);
        }

        public override void Collect(Span<double> derivatives)
        {
            Reduce(derivatives[..shared]);
            derivatives[..BorrowedColumns].Clear();
        }

        public override IPreconditioner Extend(Preconditioner own, LocalProgram program, WorkingSet set, bool hasFactor)
        {
            _set = set;
            return this;
        }

        public void Factor(double[] regularisation, Linearization? linearization, CheckPlan? plan)
        {
            foreach (ref var softness in _set!.DualRegularisations.AsSpan())
                softness = Math.Max(softness, RowSoftness);
        }

        /// <summary>A borrowed column is held, so its residual is 0, and the sum is the owner's.</summary>
        public void Apply(double[] residual, double[] result)
        {
            residual.CopyTo(result, 0);
            Reduce(result.AsSpan(0, shared));
        }

        private double[] Exchange(double[] own)
        {
            Waits++;
            posts[rank] = own;
            barrier.SignalAndWait();
            var others = posts[1 - rank];
            barrier.SignalAndWait();
            return others;
        }
    }
}
