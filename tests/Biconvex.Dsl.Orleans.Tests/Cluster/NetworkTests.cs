using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Biconvex.Dsl.Samples.Cluster;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;
using Orleans.Configuration;
using Orleans.Connections.Security;
using Orleans.TestingHost;

namespace Biconvex.Dsl.Tests.Cluster;

public class NetworkTests
{
    /// <summary>These silos are never started, so nothing listens.</summary>
    [Fact]
    public void ASiloKeepsToLoopbackUnlessToldOtherwise()
    {
        var other = IPAddress.Parse("127.0.0.2");
        Assert.Equal(IPAddress.Loopback, AddressOf(silo => silo.AddBiconvex(_ => { })));
        Assert.Equal(other, AddressOf(silo => silo.AddBiconvex(_ => { }).ConfigureEndpoints(other, 1, 2)));
        Assert.Equal(other, AddressOf(silo => silo.ConfigureEndpoints(other, 1, 2).AddBiconvex(_ => { })));

        static IPAddress AddressOf(Action<ISiloBuilder> configure)
        {
            using var host = new HostBuilder().UseOrleans(configure).Build();
            var endpoints = host.Services.GetRequiredService<IOptions<EndpointOptions>>().Value;
            Assert.Null(endpoints.SiloListeningEndpoint ?? endpoints.GatewayListeningEndpoint);
            return endpoints.AdvertisedIPAddress;
        }
    }

    [Fact]
    public async Task MutualTlsLetsInOnlyWhatTheAuthorityHasSigned()
    {
        using X509Certificate2 authority = Issue(null), stranger = Issue(null);
        var tls = new MutualTls(Issue(authority), authority);
        using var ports = new TestClusterPortAllocator();

        // These four lie below the ports that the system gives to outgoing connections.
        var (first, _) = ports.AllocateConsecutivePortPairs(4);
        var gateway = first + 1;
        using IHost one = Silo(first, gateway), two = Silo(first + 2, first + 3);
        await one.StartAsync();
        await two.StartAsync();

        var trusted = await SolveAsync(new MutualTls(Issue(authority), authority).Configure);
        Assert.Equal(2 * Math.Sqrt(2 * 3), trusted.Objective, 1e-5);
        await Assert.ThrowsAnyAsync<OrleansException>(
            () => SolveAsync(new MutualTls(Issue(stranger), authority).Configure));
        await Assert.ThrowsAnyAsync<OrleansException>(() => SolveAsync(null));

        IHost Silo(int port, int gatewayPort) => new HostBuilder().UseOrleans(silo => silo
            .UseLocalhostClustering(port, gatewayPort, new(IPAddress.Loopback, first))
            .UseTls(tls.Configure)
            .AddBiconvex(models => models.Add<Rectangle, Plots>("plots"))).Build();

        async Task<ClusterResult> SolveAsync(Action<TlsOptions>? secure)
        {
            using var caller = new HostBuilder().UseOrleansClient(client =>
            {
                client.UseLocalhostClustering(gateway).UseConnectionRetryFilter((_, _) => Task.FromResult(false));
                if (secure is not null)
                    client.UseTls(secure);
            }).Build();
            await caller.StartAsync();
            return await caller.Services.GetRequiredService<IClusterClient>().SolveShardsAsync(
                "plots", "", 2, ["Width"]);
        }
    }

    /// <summary>A certificate with its key. One with no signer is an authority.</summary>
    private static X509Certificate2 Issue(X509Certificate2? signer)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={Guid.NewGuid()}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(signer is null, false, 0, critical: true));
        using var made = signer is null
            ? request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1))
            : request.Create(signer, signer.NotBefore, signer.NotAfter, [1]).CopyWithPrivateKey(key);

        // Windows uses no key for TLS that has not been through a file.
        return X509CertificateLoader.LoadPkcs12(made.Export(X509ContentType.Pkcs12), password: null);
    }
}
