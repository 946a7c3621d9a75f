# Written by ltcost publish, layout version 1. Include it in a <VirtualHost> of its own.
# It needs mod_rewrite and mod_headers.
AllowEncodedSlashes NoDecode
MergeSlashes On
RewriteEngine On
RewriteCond expr "md5('%{REQUEST_URI}?%{QUERY_STRING}') =~ /^(..)(.+)$/"
RewriteRule ^ "@SITE@/documents/%1/%2.ttl" [END,QSD]
<Directory "@SITE@/documents">
    AllowOverride None
    Options FollowSymLinks
    Require all granted
    ForceType "text/turtle; charset=utf-8"
    Header set Cache-Control "max-age=300"
</Directory>
