{
  # CMakeLists.txt builds the same sources with the same settings.
  'variables': {
    # Contraction is off so that the source alone says where a multiply-add is fused.
    'madam_flags': ['-std=c++17', '-O3', '-ffp-contract=off', '-fno-math-errno', '-fvisibility=hidden', '-Wall', '-Wextra'],
  },
  'targets': [
    {
      'target_name': 'madam',
      'sources': ['<!@(node -p "fs.readFileSync(\'native/sources.txt\', \'utf8\')")'],
      'include_dirs': ['native', '<!(node -p "require(\'node-addon-api\').include_dir")'],
      'defines': [
        'NAPI_VERSION=8',
        'NAPI_CPP_EXCEPTIONS',
        'NODE_ADDON_API_CPP_EXCEPTIONS_ALL',
        'NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS',
        'NOMINMAX',
      ],
      'defines!': ['_HAS_EXCEPTIONS=0'],
      'cflags!': ['-fno-exceptions'],
      'cflags_cc!': ['-fno-exceptions'],
      'cflags_cc': ['<@(madam_flags)'],
      'xcode_settings': {
        'GCC_ENABLE_CPP_EXCEPTIONS': 'YES',
        'MACOSX_DEPLOYMENT_TARGET': '10.15',
        'OTHER_CPLUSPLUSFLAGS': ['<@(madam_flags)'],
      },
      'msvs_settings': {
        'VCCLCompilerTool': {'ExceptionHandling': 1, 'AdditionalOptions': ['/utf-8', '/fp:precise']},
      },
    },
  ],
}
