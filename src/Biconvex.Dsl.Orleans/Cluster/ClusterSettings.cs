namespace Biconvex.Dsl.Cluster;

/// <summary>The times of the protocol. Only tests change them.</summary>
internal sealed record ClusterSettings
{
    /// <summary>
    /// How long a report waits for its order to end. Progress and cancellation are this late at most.
    /// </summary>
    public static readonly TimeSpan ReportWait = TimeSpan.FromMilliseconds(100);

    /// <summary>
    /// How long a parcel waits for the others before it is sent again: well within a response timeout.
    /// </summary>
    public static readonly TimeSpan ParcelWait = TimeSpan.FromSeconds(10);

    /// <summary>The pause before a call that failed is made again.</summary>
    public static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(250);

    /// <summary>How often a caller renews the leases of its grains.</summary>
    public static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(5);

    /// <summary>How long calls may fail. With its default probes, Orleans drops a dead silo well within this.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    /// <summary>A grain that has not heard from its caller for this long gives the job up.</summary>
    public TimeSpan Lease { get; set; } = TimeSpan.FromMinutes(1);

    /// <summary>How often the shared variables go to storage.</summary>
    public TimeSpan SaveInterval { get; init; } = TimeSpan.FromSeconds(10);
}
