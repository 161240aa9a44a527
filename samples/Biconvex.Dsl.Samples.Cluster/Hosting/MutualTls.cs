using System.Security.Cryptography.X509Certificates;
using Orleans.Connections.Security;

namespace Biconvex.Dsl.Samples.Cluster;

/// <summary>Lets in only the silos and callers whose certificates one authority of your own has signed.</summary>
/// <param name="own">This process's certificate, with its key, for use both as a server and as a client.</param>
/// <param name="authority">The authority's certificate.</param>
internal sealed class MutualTls(X509Certificate2 own, X509Certificate2 authority)
{
    public void Configure(TlsOptions tls)
    {
        tls.LocalCertificate = own;
        tls.ClientCertificateMode = tls.RemoteCertificateMode = RemoteCertificateMode.RequireCertificate;
        tls.RemoteCertificateValidation = (certificate, _, _) => IsSigned(certificate);
        tls.OnAuthenticateAsClient = (_, ssl) => ssl.TargetHost = "biconvex";
    }

    /// <summary>Silos find each other by address, so the signature counts and the name does not.</summary>
    private bool IsSigned(X509Certificate2 certificate)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.Add(authority);
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        return chain.Build(certificate);
    }
}
