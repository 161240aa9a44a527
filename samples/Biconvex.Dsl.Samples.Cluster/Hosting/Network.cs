using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using StackExchange.Redis;

namespace Biconvex.Dsl.Samples.Cluster;

/// <summary>How silos and callers find and trust each other.</summary>
/// <param name="Redis">The server for membership and storage; null to keep both in the first silo's memory.</param>
/// <param name="Certificate">The path of this process's certificate and key, for mutual TLS; null for none.</param>
/// <param name="Authority">The path of the certificate that signed all of those.</param>
internal sealed record Network(string? Redis = null, string? Certificate = null, string? Authority = null)
{
    /// <summary>Without Redis, the port of the first silo.</summary>
    public int FirstPort { get; init; } = FreePorts();

    /// <summary>Silos join only those of the same name.</summary>
    public string Name { get; init; } = "biconvex";

    private MutualTls? Tls => Certificate is null ? null : new(
        X509CertificateLoader.LoadPkcs12FromFile(Certificate, password: null),
        X509CertificateLoader.LoadCertificateFromFile(Authority!));

    /// <summary>
    /// The first of two free ports in a row on the loopback address. They lie below those that the system gives to
    /// outgoing connections, one of which could take a port before its silo does.
    /// </summary>
    public static int FreePorts()
    {
        while (true)
        {
            var port = Random.Shared.Next(12_000, 20_000);
            try
            {
                using TcpListener first = new(IPAddress.Loopback, port), second = new(IPAddress.Loopback, port + 1);
                first.Start();
                second.Start();
                return port;
            }
            catch (SocketException fault) when (fault.SocketErrorCode == SocketError.AddressAlreadyInUse)
            {
                // Another pair is tried.
            }
        }
    }

    /// <summary>A silo, which takes other silos on this port and callers on the next.</summary>
    public IHost Silo(IPAddress address, int port) => new HostBuilder().UseOrleans(silo =>
    {
        silo.AddBiconvex(models => models
            .Add<Recommender, RatingShards>("ratings")
            .Add<Blending, Refinery>("blending")
            .Add<Nmf, ImageShards>("images"));
        silo.ConfigureEndpoints(address, port, port + 1);
        silo.Configure<ClusterOptions>(cluster => cluster.ClusterId = cluster.ServiceId = Name);

        // A solve stands still from a silo's death until the others have missed three probes.
        silo.Configure<ClusterMembershipOptions>(members => members.ProbeTimeout = TimeSpan.FromSeconds(2));
        if (Tls is { } tls)
            silo.UseTls(tls.Configure);
        if (Redis is null)
        {
            silo.UseDevelopmentClustering(new IPEndPoint(IPAddress.Loopback, FirstPort));
            silo.AddMemoryGrainStorageAsDefault();
            return;
        }
        silo.UseRedisClustering(Redis).AddRedisGrainStorageAsDefault(storage =>
        {
            storage.ConfigurationOptions = ConfigurationOptions.Parse(Redis);
            storage.DeleteStateOnClear = true;
        });
    }).Build();

    public IHost Caller() => new HostBuilder().UseOrleansClient(client =>
    {
        client.Configure<ClusterOptions>(cluster => cluster.ClusterId = cluster.ServiceId = Name);
        if (Tls is { } tls)
            client.UseTls(tls.Configure);
        if (Redis is null)
            client.UseStaticClustering(new IPEndPoint(IPAddress.Loopback, FirstPort + 1));
        else
            client.UseRedisClustering(Redis);
    }).Build();
}
